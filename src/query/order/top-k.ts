// Sorts positions by a comparison that never ties, and keeps the first k.

import type { QueryContext } from '../context.js';

export type Comparison = (a: number, b: number) => number;

/** Positions sorted in one go. Longer lists are merged from such pieces, with a chance to yield between. */
export const SORT_CHUNK_SIZE = 8192;

/** The first `wanted` of the positions `from..to`, in order. */
export function topK(from: number, to: number, wanted: number, compare: Comparison): number[] {
  const kept: number[] = [];
  // Whenever the candidates double, half are dropped, and the last one kept rules out most later positions.
  let threshold = -1;
  for (let position = from; position < to; position++) {
    if (threshold >= 0 && compare(position, threshold) > 0) continue;
    if (kept.push(position) < wanted * 2 + 16) continue;
    kept.sort(compare).length = wanted;
    threshold = kept[wanted - 1];
  }
  if (kept.length > 16) kept.sort(compare);
  else insertionSort(kept, compare);
  if (kept.length > wanted) kept.length = wanted;
  return kept;
}

/** As `topK`, for any number of positions. */
export async function topKYielding(
  context: QueryContext,
  from: number,
  to: number,
  wanted: number,
  compare: Comparison,
): Promise<number[]> {
  if (context.shouldYield(SORT_CHUNK_SIZE)) await context.task.yield();
  if (to - from <= SORT_CHUNK_SIZE) return topK(from, to, wanted, compare);
  const middle = (from + to) >>> 1;
  const left = await topKYielding(context, from, middle, wanted, compare);
  const right = await topKYielding(context, middle, to, wanted, compare);
  const merged: number[] = [];
  for (let i = 0, j = 0; i + j < wanted && (i < left.length || j < right.length);) {
    merged.push(j === right.length || (i < left.length && compare(left[i], right[j]) < 0) ? left[i++] : right[j++]);
    if (context.shouldYield(1)) await context.task.yield();
  }
  return merged;
}

/** The built-in sort takes longer to start than this takes to finish a short list. */
function insertionSort(positions: number[], compare: Comparison): void {
  for (let i = 1; i < positions.length; i++) {
    const position = positions[i];
    let at = i;
    for (; at > 0 && compare(positions[at - 1], position) > 0; at--) positions[at] = positions[at - 1];
    positions[at] = position;
  }
}
