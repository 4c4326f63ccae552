// Matches a query against the tokens of one text, for highlights and for the checks that an index cannot make.

import type { Analyzer } from './analysis/analyzer.js';
import type { Token } from './analysis/tokens.js';
import type { MatchMode } from './clauses.js';
import type { Alternative, QueryWord } from './query.js';

export interface Match {
  readonly start: number;
  readonly end: number;
  /** Which word matched, as its offset in the query. A whole phrase counts as one word at 0. */
  readonly word: number;
  readonly typos: number;
}

/** A token of the text that a token of the query stands for. */
interface Hit {
  readonly token: Token;
  readonly asked: Token;
  readonly typos: number;
  /** True if it was found by completing or correcting what was asked. */
  readonly isExpanded: boolean;
}

/** Where a text matches, by ascending start. The result is empty unless the text satisfies `matchMode`. */
export type TextMatcher = (tokens: readonly Token[]) => Match[];

export function textMatcher(
  analyzer: Analyzer,
  words: readonly QueryWord[],
  matchMode: MatchMode,
  maxTypos = Infinity,
): TextMatcher {
  const finders = words.map(({ alternatives }) => alternatives.map((each) => hitFinder(analyzer, each, maxTypos)));
  return (tokens) => {
    const hits = finders.map((ofWord) => ofWord.flatMap((find) => find(tokens)));
    if (!hits.length || (matchMode !== 'any' && hits.some((ofWord) => !ofWord.length))) return [];
    const matches =
      matchMode === 'phrase'
        ? phrasesAmong(hits)
        : hits.flatMap((ofWord, i) =>
            closest(ofWord).map(({ token: { start, end }, typos }) => ({
              start,
              end,
              word: words[i].token.start,
              typos,
            })),
          );
    return matches.sort((a, b) => a.start - b.start);
  };
}

function hitFinder(analyzer: Analyzer, alternative: Alternative, maxTypos: number) {
  const { token: asked, expansions } = alternative;
  const matcher = alternative.corrector ?? alternative.completer;
  // A search by stems also finds the other forms of each word that it completed or corrected.
  const typosByStem = new Map<string, number>();
  for (const { spelling, typos } of analyzer.stems ? expansions : []) {
    const stem = analyzer.termOf(spelling);
    typosByStem.set(stem, Math.min(typos, typosByStem.get(stem) ?? typos));
  }
  const typosOf = ({ spelling, terms, isPair, secondary }: Token): number => {
    const isInVocabulary = secondary ? secondary !== 'compound' : !isPair;
    const typos = (isInVocabulary ? matcher?.match(spelling)?.typos : undefined) ?? Infinity;
    return terms.reduce((least, term) => Math.min(least, typosByStem.get(term) ?? least), typos);
  };
  return (tokens: readonly Token[]): Hit[] => {
    const hits: Hit[] = [];
    for (const token of tokens) {
      if (token.terms.some((term) => asked.terms.includes(term))) {
        hits.push({ token, asked, typos: 0, isExpanded: false });
      } else if (matcher && token.terms.length) {
        const typos = typosOf(token);
        if (typos < Infinity && typos <= maxTypos) hits.push({ token, asked, typos, isExpanded: true });
      }
    }
    return hits;
  };
}

/**
 * The hits of one word that are worth marking. Those with more typos than another are left out, and so is a completion
 * that holds another hit: `tax` marks only the start of `tax_return`.
 */
function closest(hits: readonly Hit[]): Hit[] {
  const fewest = hits.reduce((least, { typos }) => Math.min(least, typos), Infinity);
  const best = hits.filter(({ typos }) => typos === fewest);
  best.sort((a, b) => a.token.start - b.token.start || b.token.end - a.token.end || +b.isExpanded - +a.isExpanded);
  return best.filter(({ token, isExpanded }, i) => !isExpanded || !(best[i + 1]?.token.start < token.end));
}

/** Follows each hit of the first word through hits of the others that stand as far apart as they do in the query. */
function phrasesAmong([firstHits, ...otherHits]: readonly Hit[][]): Match[] {
  let phrases = firstHits.map((last) => ({ start: last.token.start, last }));
  for (const hits of otherHits) {
    const askedTokens = [...new Set(hits.map(({ asked }) => asked))];
    const byOrdinal = new Map<number, Hit[]>();
    for (const hit of hits) byOrdinal.set(hit.token.ordinal, [...(byOrdinal.get(hit.token.ordinal) ?? []), hit]);
    const extended = new Map<Hit, number>();
    for (const { start, last } of phrases) {
      for (const asked of askedTokens) {
        // One token of the query, such as `wifi`, may stand for several of its words.
        if (asked === last.asked) extended.set(last, start);
        if (asked.start <= last.asked.start) continue;
        const following = byOrdinal.get(last.token.endOrdinal + asked.ordinal - last.asked.endOrdinal) ?? [];
        for (const hit of following)
          if (hit.asked === asked && hit.token.start > last.token.start) extended.set(hit, start);
      }
    }
    phrases = Array.from(extended, ([last, start]) => ({ start, last }));
  }
  return phrases.map(({ start, last }) => ({ start, end: last.token.end, word: 0, typos: 0 }));
}
