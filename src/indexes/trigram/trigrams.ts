// trigram := three bytes in a row of a value's UTF-8, case kept, as one big-endian number
//
// The index is one run, from each trigram to the nodes that have a value with it.

import { ByteWriter } from '../../base/bytes.js';
import { toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import type { Index } from '../contract.js';

/** With no more candidates than this, testing each is quicker than asking the index. */
export const MAX_CANDIDATES_WITHOUT_INDEX = 64;

export function utf8Of(text: string): Uint8Array {
  const out = new ByteWriter(text.length * 3);
  out.utf8(text);
  return out.bytes.subarray(0, out.length);
}

export function trigramAt(bytes: ArrayLike<number>, at: number): number {
  return (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
}

export function trigramsOf(texts: readonly string[]): Set<number> {
  const trigrams = new Set<number>();
  for (const text of texts) {
    const bytes = utf8Of(text);
    for (let at = 0; at + 3 <= bytes.length; at++) trigrams.add(trigramAt(bytes, at));
  }
  return trigrams;
}

export async function nodesWithAny(index: Index, trigrams: ArrayLike<number>): Promise<Uids> {
  const found = new UidBuffer();
  await index.run<number>().read(toUids(trigrams), (_, { uids }, from, to) => found.append(uids, from, to));
  return found.toSet();
}

/** A node counts once for each of the trigrams that it has. */
export async function countWithAny(index: Index, trigrams: ArrayLike<number>): Promise<number> {
  const counts = await index.run<number>().counts(toUids(trigrams));
  return counts.reduce((sum, count) => sum + count, 0);
}
