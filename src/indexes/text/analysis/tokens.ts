// A whole text as a list of tokens, for queries, highlights and checks of single values.

import { NO_PARTS } from '../../../base/parts.js';
import { analyzerFor, type Analyzer, type Word } from './analyzer.js';
import { secondaryWord, walkSecondaryTokens, type SecondaryKind } from './secondary.js';

/** A word, or a pair of characters from a script without spaces, where it stands in a text. */
export interface Token extends Word {
  readonly start: number;
  readonly end: number;
  /** What the index stores: the number of primary words before this one. A pair has that of its first character. */
  readonly position: number;
  readonly isPair: boolean;
  /** Undefined for a primary token. */
  readonly secondary: SecondaryKind | undefined;
  /** The range of ordinals that it covers. Ordinals count the smallest tokens, so `tram+ferry` may cover two. */
  ordinal: number;
  endOrdinal: number;
}

/**
 * Walks the primary tokens of a text, in order: every word, and after a chained character its pair with the one before.
 * `visit` says whether the word has any term. Returns the next free position.
 */
export function walkTokens(
  analyzer: Analyzer,
  text: string,
  position: number,
  visit: (start: number, end: number, position: number, isPair: boolean) => boolean,
): number {
  analyzer.split(text, (start, end, previous) => {
    if (previous >= 0) visit(previous, end, position - 1, true);
    if (visit(start, end, position, false) || analyzer.countsStopWords) position++;
  });
  return position;
}

/** Every primary token of a text, stop words included, by ascending start. */
export function tokensOf(analyzer: Analyzer, text: string): Token[] {
  const tokens: Token[] = [];
  walkTokens(analyzer, text, 0, (start, end, position, isPair) => {
    const word = analyzer.word(text.slice(start, end));
    tokens.push(createToken(word, start, end, position, isPair, undefined));
    return word.terms.length > 0;
  });
  return tokens;
}

function createToken(
  { spelling, terms }: Word,
  start: number,
  end: number,
  position: number,
  isPair: boolean,
  secondary: SecondaryKind | undefined,
): Token {
  const endOrdinal = position + (isPair ? 2 : 1);
  return { spelling, terms, start, end, position, isPair, secondary, ordinal: position, endOrdinal };
}

/** The primary tokens of a query. A character that is part of a pair is asked for only through the pair. */
export function queryTokensOf(analyzer: Analyzer, text: string): Token[] {
  const tokens = tokensOf(analyzer, text);
  return tokens.filter((token, i) => token.isPair || !(tokens[i - 1]?.isPair || tokens[i + 1]?.isPair));
}

/** The distinct words of a text, as a `term` index has them. */
export function termsOf(text: string): string[] {
  return [...new Set(queryTokensOf(analyzerFor('term', {}, '', NO_PARTS), text).flatMap((token) => token.terms))];
}

/** The primary and secondary tokens of a text, by ascending start. A token comes before those that it contains. */
export function allTokensOf(analyzer: Analyzer, text: string, isQuery = false): Token[] {
  const tokens = tokensOf(analyzer, text);
  const primaries = tokens.length;
  walkSecondaryTokens(analyzer, text, isQuery, (start, end, raw, kind) => {
    tokens.push(createToken(secondaryWord(analyzer, raw), start, end, 0, kind === 'pair', kind));
  });
  if (tokens.length === 1) return tokens;
  tokens.sort((a, b) => a.start - b.start || b.end - a.end);
  if (tokens.length > primaries) assignOrdinals(tokens, text);
  return tokens;
}

/** Of tokens in the order of `allTokensOf`, one for each range that holds no smaller token. */
export function smallestTokens(tokens: readonly Token[]): Token[] {
  return tokens.filter((token, i) => i + 1 === tokens.length || tokens[i + 1].start >= token.end);
}

const HTML_TAG = /<\/?[a-z][a-z\d]*(?:\s[^<>]*)?\/?>/gi;

/** What stands inside an HTML tag takes no ordinal, so that `very <b>bold</b> text` is three words in a row. */
function assignOrdinals(tokens: readonly Token[], text: string): void {
  const visible = text.replace(HTML_TAG, (tag) => ' '.repeat(tag.length));
  const starts = smallestTokens(tokens).flatMap(({ start }) => (visible[start] === ' ' ? [] : start));
  let ordinal = 0;
  for (const token of tokens) {
    while (starts[ordinal] < token.start) ordinal++;
    token.ordinal = token.endOrdinal = ordinal;
    while (starts[token.endOrdinal] < token.end) token.endOrdinal++;
  }
}
