// The words of an index as they are spelled. Prefixes and typos are looked up here: stems would hide them ("runni" does
// not begin "run"), and this run is a small fraction of the postings.

import { lowerBoundKey } from '../../posting/segment.js';
import { TokenRanks } from '../../posting/token-ranks.js';
import type { Index, IndexWriter } from '../contract.js';
import { VOCABULARY } from './layout.js';
import { pastPrefix, type TermMatcher } from './term-matcher.js';

export interface Expansion {
  readonly spelling: string;
  readonly similarity: number;
  readonly occurrences: number;
}

export interface VocabularyChange {
  readonly spelling: string;
  /** Occurrences added, less those removed. */
  readonly delta: number;
}

export async function updateVocabulary(
  index: Index,
  changes: readonly VocabularyChange[],
  out: IndexWriter,
): Promise<void> {
  if (!changes.length) return;
  const { task } = index.column;
  if (task.shouldYield) await task.yield();
  const { sorted: spellings, ranks } = new TokenRanks(changes.map(({ spelling }) => spelling));
  if (task.shouldYield) await task.yield();
  const counts = new Float64Array(spellings.length);
  changes.forEach(({ delta }, i) => (counts[ranks[i]] += delta));
  const changed = counts.map((delta) => Number(delta !== 0));
  await index.run<string>(VOCABULARY).read(spellings, (i, segment, at) => (counts[i] += segment.reader(at).varint()));
  if (task.shouldYield) await task.yield();
  const vocabulary = out.run<string>(VOCABULARY, spellings.length);
  spellings.forEach((spelling, i) => {
    if (!changed[i]) return;
    if (counts[i] > 0) vocabulary.set(spelling, 0).varint(counts[i]);
    else vocabulary.delete(spelling, 0);
  });
}

/** Every word of the index that is like the one asked for. */
export async function matchingWords(index: Index, termMatcher: TermMatcher): Promise<Expansion[]> {
  const found: Expansion[] = [];
  for await (const { segment, firstKey, endKey } of index.run<string>(VOCABULARY).scan(termMatcher.range)) {
    const { keys, starts } = segment;
    for (let at = firstKey; at < endKey;) {
      const spelling = keys[at];
      const similarity = termMatcher.similarity(spelling);
      if (similarity) found.push({ spelling, similarity, occurrences: segment.reader(starts[at]).varint() });
      at++;
      if (!termMatcher.deadPrefixLength || at === endKey) continue;
      const prefix = spelling.slice(0, termMatcher.deadPrefixLength);
      if (keys[at].startsWith(prefix)) at = lowerBoundKey(keys, pastPrefix(prefix), at + 1, endKey);
    }
  }
  return found;
}
