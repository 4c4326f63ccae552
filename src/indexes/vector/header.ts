// The header of a vector index, which is the only posting of its unnamed run.
//
//   (0, 0) → dimensions:varint count:varint stamp:varint methodState:varint*
//
// An empty index stores nothing at all. Every search and write reads the header and every write changes it, so
// transactions conflict as they should even when the rest is served from memory.

import type { Index, IndexWriter } from '../contract.js';
import { numberOption } from './options.js';

export interface VectorHeader {
  readonly dimensions: number;
  /** The number of vectors in the index. */
  readonly count: number;
  /** Names the state that a copy in memory has to match. It is 0 in an index that has nothing stored. */
  readonly stamp: number;
  /** Numbers that the kind of index keeps. */
  readonly methodState: readonly number[];
}

export async function readHeader(index: Index): Promise<VectorHeader> {
  const numbers: number[] = [];
  await index.run<number>().read([0], (_, segment, posting) => {
    for (const reader = segment.reader(posting); !reader.done;) numbers.push(reader.varint());
  });
  if (!numbers.length) return emptyHeader(index);
  return { dimensions: numbers[0], count: numbers[1], stamp: numbers[2], methodState: numbers.slice(3) };
}

export function emptyHeader(index: Index): VectorHeader {
  return { dimensions: numberOption(index, 'dimensions') ?? 0, count: 0, stamp: 0, methodState: [] };
}

/** A stamp is random, because a counter would repeat after an abandoned write. */
export function newStamp(): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return (high >>> 12) * 2 ** 32 + low + 1;
}

export function writeHeader(out: IndexWriter, { dimensions, count, stamp, methodState }: VectorHeader): void {
  const payload = out.run<number>().set(0, 0);
  for (const number of [dimensions, count, stamp, ...methodState]) payload.varint(number);
}
