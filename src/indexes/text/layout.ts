// What the text indexes store.
//
//   run ""         term -> a posting for each node that has it. The payload is empty for `term`, and otherwise:
//     payload := length:byte forms gap:byte+                   the node's text takes at most SHORT_TEXT positions
//              | 0:byte forms count:varint gap:varint{count}   it takes more, and its length is in the run "lengths"
//     The gaps add up to the term's positions, from 0. `length` counts the node's words that have a term.
//     The values of a list follow each other in code unit order, one position apart.
//     Only `fulltext` has `forms`: the `formOf` each spelling of the stem, in a byte whose top bit says that more follow.
//
//   Only for `fulltext` and `word`:
//   run ""         secondaryKey(term) -> the same for the term's secondary tokens, all at position 0
//                  shortValueKey(…) -> the same for values of that size, at the position where each starts
//   run "lengths"  TOTALS -> uid 0: nodes:varint words:varint    the nodes with a value, and the sum of their lengths
//                  LONG_TEXTS -> uid: length:varint
//   run "words"    spelling -> uid 0: primary:varint [secondary:varint]   the vocabulary, with its occurrences
//
// A length in each posting lets a short text be scored with no look-up, and such a text has few postings to write
// again when its length changes. A long one would have thousands, so its length is kept in one place.

import type { Index } from '../contract.js';

export const SHORT_TEXT = 64;
export const LENGTHS = 'lengths';
export const TOTALS = 0;
export const LONG_TEXTS = 1;
export const VOCABULARY = 'words';

/** Values of up to this many words are marked. A longer one that equals the query ranks first by its words alone. */
export const MAX_SHORT_VALUE = 8;

/** Sorts just after the term, so that both lists are nearly always in one block. No term has a control character. */
export function secondaryKey(term: string): string {
  return `${term}\u0001`;
}

export function isSecondaryKey(key: string): boolean {
  return key.endsWith('\u0001');
}

/** The key for values that take this many positions, and have this many words that count towards their length. */
export function shortValueKey(positions: number, length: number): string {
  return `\u0002${positions} ${length}`;
}

export const MORE_FORMS = 128;

/**
 * Tells the spellings of one stem apart in seven bits, without a second posting for each word. Where two collide, one
 * is ranked as if it were the other.
 */
export function formOf(spelling: string): number {
  let hash = 0;
  for (let i = 0; i < spelling.length; i++) hash = (hash * 43 + spelling.charCodeAt(i)) % 127;
  return hash;
}

export function hasForms(index: Index): boolean {
  return index.kind.name === 'fulltext';
}

/** Where the forms that start at `at` end. */
export function formsEnd(bytes: Uint8Array, at: number): number {
  while (bytes[at++] >= MORE_FORMS);
  return at;
}

export interface CorpusStats {
  nodes: number;
  words: number;
}

export async function readCorpusStats(index: Index): Promise<CorpusStats> {
  const stats = { nodes: 0, words: 0 };
  await index.run<number>(LENGTHS).read([TOTALS], (_, segment, posting) => {
    const reader = segment.reader(posting);
    stats.nodes = reader.varint();
    stats.words = reader.varint();
  });
  return stats;
}
