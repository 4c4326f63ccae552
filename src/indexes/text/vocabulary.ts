// The words of an index as they are spelled. Prefixes and typos are looked up here: stems would hide them ("runni" does
// not begin "run"), and this run is a small fraction of the postings.

import { lowerBoundKey } from '../../posting/segment.js';
import { TokenRanks } from '../../posting/token-ranks.js';
import type { Index, IndexWriter } from '../contract.js';
import { VOCABULARY } from './layout.js';
import { pastPrefix, type Likeness } from './term-matcher.js';

export interface Expansion {
  readonly spelling: string;
  readonly closeness: number;
  readonly occurrences: number;
}

export interface VocabularyChange {
  readonly spelling: string;
  /** Occurrences added, less those removed. */
  readonly balance: number;
}

export async function updateVocabulary(
  index: Index,
  changes: readonly VocabularyChange[],
  out: IndexWriter,
): Promise<void> {
  if (!changes.length) return;
  const { task } = index.column;
  if (task.due) await task.pause();
  const { sorted: spellings, ranks } = new TokenRanks(changes.map(({ spelling }) => spelling));
  if (task.due) await task.pause();
  const counts = new Float64Array(spellings.length);
  changes.forEach(({ balance }, i) => (counts[ranks[i]] += balance));
  const changed = counts.map((balance) => Number(balance !== 0));
  await index.run<string>(VOCABULARY).read(spellings, (i, segment, at) => (counts[i] += segment.reader(at).varint()));
  if (task.due) await task.pause();
  const vocabulary = out.run<string>(VOCABULARY, spellings.length);
  spellings.forEach((spelling, i) => {
    if (!changed[i]) return;
    if (counts[i] > 0) vocabulary.set(spelling, 0).varint(counts[i]);
    else vocabulary.delete(spelling, 0);
  });
}

/** Every word of the index that is like the one asked for. */
export async function wordsLike(index: Index, likeness: Likeness): Promise<Expansion[]> {
  const found: Expansion[] = [];
  for await (const { segment, firstKey, endKey } of index.run<string>(VOCABULARY).scan(likeness.range)) {
    const { keys, starts } = segment;
    for (let at = firstKey; at < endKey;) {
      const spelling = keys[at];
      const closeness = likeness.closeness(spelling);
      if (closeness) found.push({ spelling, closeness, occurrences: segment.reader(starts[at]).varint() });
      at++;
      if (!likeness.deadEnd || at === endKey) continue;
      const prefix = spelling.slice(0, likeness.deadEnd);
      if (keys[at].startsWith(prefix)) at = lowerBoundKey(keys, pastPrefix(prefix), at + 1, endKey);
    }
  }
  return found;
}
