// What the text indexes store.
//
//   run ""         term -> a posting for each node that has it. The payload is empty for `term`, and otherwise:
//     payload := length:byte gap:byte+                   the node's text takes at most SHORT_TEXT positions
//              | 0:byte count:varint gap:varint{count}   it takes more, and its length is in the run "lengths"
//     The gaps add up to the term's positions, from 0. `length` counts the node's words that have a term.
//     The values of a list follow each other in code unit order, one position apart.
//
//   Only for `fulltext` and `word`:
//   run "lengths"  TOTALS -> uid 0: nodes:varint words:varint    the nodes with a value, and the sum of their lengths
//                  LONG_TEXTS -> uid: length:varint
//   run "words"    spelling -> uid 0: occurrences:varint         the vocabulary, for prefixes and typos
//
// A length in each posting lets a short text be scored with no look-up, and such a text has few postings to write
// again when its length changes. A long one would have thousands, so its length is kept in one place.

import type { Index } from '../contract.js';

export const SHORT_TEXT = 64;
export const LENGTHS = 'lengths';
export const TOTALS = 0;
export const LONG_TEXTS = 1;
export const VOCABULARY = 'words';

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
