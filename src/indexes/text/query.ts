// How the ranked functions and highlights read a query.
//
// The words of a query are its smallest tokens. Each is satisfied by any token that covers it, so `Wi-Fi` asks for
// (`wi` or `wi-fi` or `wifi`) and (`fi` or `wi-fi` or `wifi`).

import type { Index } from '../contract.js';
import type { Analyzer } from './analysis/analyzer.js';
import { finalKeyCount } from './analysis/hangul.js';
import { allTokensOf, smallestTokens, type Token } from './analysis/tokens.js';
import { fuzzyMatcher, prefixMatcher, typoMatcher, type TermMatcher } from './term-matcher.js';
import { bestExpansions, matchingWords, type Expansion } from './vocabulary.js';

/** How the words are read: as they are, the last one as a prefix, or each with typos. */
export type TermMode =
  | { readonly kind: 'exact' }
  | { readonly kind: 'prefix'; readonly typos: boolean }
  | { readonly kind: 'fuzzy'; readonly edits: number | undefined };

export const EXACT: TermMode = { kind: 'exact' };

/** One token of the query, and the words of the index that it stands for. */
export interface Alternative {
  readonly token: Token;
  /** True for the text as it was typed, and false for a piece or another spelling of that. */
  readonly isExact: boolean;
  /** Finds its completions, if it is the end of a prefix search. */
  readonly completer: TermMatcher | undefined;
  /** Finds those and its corrections, if it is forgiven typos. */
  readonly corrector: TermMatcher | undefined;
  /** Empty until `expand` has looked in an index. */
  expansions: readonly Expansion[];
}

export interface QueryWord {
  readonly token: Token;
  readonly alternatives: readonly Alternative[];
}

export interface TextQuery {
  readonly analyzer: Analyzer;
  /** In the order of the text. Stop words are left out. */
  readonly words: readonly QueryWord[];
  /** How many words were typed, other than stop words. A compound is one. */
  readonly typedWords: number;
  /** Every token of the text. */
  readonly alternatives: readonly Alternative[];
}

export function parseTextQuery(analyzer: Analyzer, text: string, termMode: TermMode): TextQuery {
  const tokens = allTokensOf(analyzer, text, true);
  const last = termMode.kind === 'prefix' ? tokens.at(-1) : undefined;
  let exactEnd = 0;
  let typedWords = 0;
  const alternatives = tokens.map((token): Alternative => {
    const isExact = token.end > exactEnd && token.secondary !== 'rewritten' && token.secondary !== 'pair';
    if (isExact) exactEnd = token.end;
    if (isExact && token.terms.length) typedWords++;
    const isPrefix = last !== undefined && token.end >= last.end;
    const completer = isPrefix ? completerOf(token, last) : undefined;
    return { token, isExact, completer, corrector: correctorOf(token, termMode, isPrefix), expansions: NO_EXPANSIONS };
  });
  return { analyzer, alternatives, typedWords, words: wordsOf(requiredTokens(tokens, last), alternatives) };
}

const NO_EXPANSIONS: readonly Expansion[] = [];

/** A word that only its own terms satisfy. */
export function exactWord(token: Token): QueryWord {
  const alternative = { token, isExact: true, completer: undefined, corrector: undefined, expansions: NO_EXPANSIONS };
  return { token, alternatives: [alternative] };
}

/** The vocabulary has neither compounds as they are written, nor the pairs of scripts other than Korean. */
function completerOf({ spelling, isPair, secondary }: Token, last: Token): TermMatcher | undefined {
  if (secondary === 'pair') return prefixMatcher(spelling.slice(0, spelling.length - finalKeyCount(last.spelling)));
  return spelling && !isPair && secondary !== 'compound' ? prefixMatcher(spelling) : undefined;
}

function correctorOf(
  { spelling, isPair, secondary }: Token,
  termMode: TermMode,
  isPrefix: boolean,
): TermMatcher | undefined {
  // Only words as they were typed are corrected. Joined, `node.js` would be two edits from `node`.
  if (termMode.kind === 'exact' || isPair || secondary === 'compound' || secondary === 'rewritten') return undefined;
  if (termMode.kind === 'fuzzy') return fuzzyMatcher(spelling, termMode.edits);
  return termMode.typos ? typoMatcher(spelling, isPrefix) : undefined;
}

/** The smallest tokens other than stop words. `last` is the end of a prefix search. */
function requiredTokens(tokens: readonly Token[], last: Token | undefined): Token[] {
  const meaningful = tokens.filter((token) => token.terms.length);
  // Alone, "the" is on its way to "theory". In "lord of the" it is more likely a stop word.
  if (!meaningful.length) return last ? [last] : [];
  const pairs = meaningful.filter((token) => token.isPair);
  if (!pairs.length) return smallestTokens(meaningful);
  // A character is asked for through its pairs. But the last consonant of 돗 may begin the 서 of 도서.
  const paired = new Set(pairs.flatMap(({ ordinal }) => [ordinal, ordinal + 1]));
  const isHalfTyped = (token: Token) => token === last && finalKeyCount(token.spelling) > 0;
  const singles = smallestTokens(meaningful).filter((token) => !paired.has(token.ordinal) || isHalfTyped(token));
  return [...pairs, ...singles].sort((a, b) => a.start - b.start);
}

function wordsOf(required: readonly Token[], alternatives: readonly Alternative[]): QueryWord[] {
  const words = required.map((token) => ({ token, alternatives: [] as Alternative[] }));
  let first = 0;
  for (const alternative of alternatives) {
    const { token } = alternative;
    while (first < words.length && required[first].start < token.start) first++;
    for (let i = first; i < words.length && required[i].end <= token.end; i++) {
      if (!token.isPair || token === required[i]) words[i].alternatives.push(alternative);
    }
  }
  return words;
}

/** How many words a prefix or a misspelt word may stand for, unless the query says otherwise. */
export const MAX_EXPANSIONS = 1000;

export interface ExpansionLimit {
  readonly words: number;
  readonly onTruncated?: (spelling: string, matches: number) => void;
}

/** Looks up the completions of the query's words, or their corrections too. Past the limit, the rarest are left out. */
export async function expand(
  query: TextQuery,
  index: Index,
  by: 'completer' | 'corrector',
  limit: ExpansionLimit,
): Promise<void> {
  for (const alternative of new Set(query.words.flatMap((word) => word.alternatives))) {
    const matcher = alternative[by];
    if (!matcher) continue;
    const words = await matchingWords(index, matcher);
    const isCut = words.length > limit.words;
    if (isCut) limit.onTruncated?.(alternative.token.spelling, words.length);
    alternative.expansions = isCut ? bestExpansions(words, limit.words) : words;
  }
}
