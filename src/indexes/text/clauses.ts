// Turns a query's text into clauses, and matches clauses against one analysed text.

import type { Index } from '../contract.js';
import { queryTokensOf, type Analyzer, type Token } from './analysis/analyzer.js';
import { defaultEdits, FuzzyMatcher, prefixMatcher, type TermMatcher } from './term-matcher.js';
import { matchingWords } from './vocabulary.js';

/** One word of a query. A text has it when it has any of the terms. */
export interface Clause {
  /** The terms, in ascending order. */
  readonly terms: readonly string[];
  /** For each term, how much of the word's score it earns. */
  readonly similarity: readonly number[];
  readonly token: Token;
  /** Set when words like this one count too. */
  readonly termMatcher?: TermMatcher;
}

/** How many of the clauses a text must have: one, all, or all in their places. */
export type MatchMode = 'any' | 'all' | 'phrase';

/** How the words are read: as they are, the last one as a prefix, or each with typos. */
export type TermMode = { readonly kind: 'exact' | 'prefix' } | { readonly kind: 'fuzzy'; readonly edits?: number };

export const EXACT: TermMode = { kind: 'exact' };

export function clausesOf(analyzer: Analyzer, text: string, termMode = EXACT): Clause[] {
  const tokens = queryTokensOf(analyzer, text);
  const words = tokens.filter((token) => token.terms.length);
  // Alone, "the" is on its way to "theory". In "lord of the" it is more likely a stop word.
  const kept = words.length || termMode.kind !== 'prefix' ? words : tokens.slice(-1);
  return kept.map((token) => ({
    terms: token.terms.toSorted(),
    similarity: token.terms.map(() => 1),
    token,
    termMatcher: termMatcherOf(token, termMode, token === tokens.at(-1)),
  }));
}

function termMatcherOf({ spelling, isPair }: Token, termMode: TermMode, isLast: boolean): TermMatcher | undefined {
  if (isPair || !spelling) return undefined;
  if (termMode.kind !== 'fuzzy') return termMode.kind === 'prefix' && isLast ? prefixMatcher(spelling) : undefined;
  const edits = termMode.edits ?? defaultEdits(spelling);
  return edits ? new FuzzyMatcher(spelling, edits) : undefined;
}

/** A key that is equal for clauses with the same terms. */
export function keyOf({ terms }: Clause): string {
  return terms.join('\0');
}

/** The clauses without those that repeat an earlier one. */
export function distinct(clauses: readonly Clause[]): readonly Clause[] {
  if (clauses.length < 2) return clauses;
  const seen = new Set<string>();
  return clauses.filter((clause) => seen.size < seen.add(keyOf(clause)).size);
}

/** How many words a prefix or a misspelt word may stand for, unless the query says otherwise. */
export const MAX_EXPANSIONS = 1000;

export interface ExpansionLimit {
  readonly words: number;
  readonly onTruncated?: (spelling: string, matches: number) => void;
}

/** Adds the terms of the index's words that are like the clause's. Past the limit, the rarest are left out. */
export async function expand(clause: Clause, index: Index, analyzer: Analyzer, limit: ExpansionLimit): Promise<Clause> {
  if (!clause.termMatcher) return clause;
  const words = await matchingWords(index, clause.termMatcher);
  if (words.length > limit.words) {
    limit.onTruncated?.(clause.token.spelling, words.length);
    // Fewer typos come first, but one completion is as good as another.
    const tier = clause.termMatcher instanceof FuzzyMatcher ? Number : Math.floor;
    words.sort((a, b) => tier(b.similarity) - tier(a.similarity) || b.occurrences - a.occurrences);
    words.length = limit.words;
  }
  const best = new Map(clause.terms.map((term) => [term, 1]));
  for (const { spelling, similarity } of words) {
    const term = analyzer.termOf(spelling);
    best.set(term, Math.max(similarity, best.get(term) ?? 0));
  }
  const terms = [...best.keys()].sort();
  return { ...clause, terms, similarity: terms.map((term) => best.get(term) ?? 0) };
}

export interface Match {
  readonly start: number;
  readonly end: number;
  /** Which clause matched; a whole phrase counts as the first. */
  readonly clause: number;
}

/** Where a text matches, by ascending start. The result is empty unless the text satisfies `matchMode`. */
export function matchesIn(tokens: readonly Token[], clauses: readonly Clause[], matchMode: MatchMode): Match[] {
  const found = clauses.map(({ terms, termMatcher }) => {
    const wanted = new Set(terms);
    const isLike = (token: Token) => !token.isPair && token.terms.length > 0 && termMatcher?.similarity(token.spelling);
    return tokens.filter((token) => token.terms.some((term) => wanted.has(term)) || isLike(token));
  });
  if (!found.length || (matchMode !== 'any' && found.some((matches) => !matches.length))) return [];
  if (matchMode === 'phrase') return phrasesAmong(found, clauses);
  const matches = found.flatMap((each, clause) => each.map(({ start, end }) => ({ start, end, clause })));
  return matches.sort((a, b) => a.start - b.start);
}

function phrasesAmong(found: readonly Token[][], clauses: readonly Clause[]): Match[] {
  const byPosition = found.map((tokens) => new Map(tokens.map((token) => [token.position, token])));
  return found[0].flatMap(({ start, position }) => {
    const shift = position - clauses[0].token.position;
    let last: Token | undefined;
    const isWhole = clauses.every(({ token }, i) => (last = byPosition[i].get(token.position + shift)));
    return isWhole && last ? [{ start, end: last.end, clause: 0 }] : [];
  });
}
