// A counting sort of many uids by key. One pass builds a histogram of the keys, and a second scatters the uids. It needs
// a counter for every possible key, which is cheap for uids and for the ranks of tokens. A comparison sort would fetch
// each posting from a random place several times over.

import { isSorted, minMax } from './sort.js';

/** For fewer postings, making the histogram costs more than it saves. */
const MIN_POSTINGS = 256;

/** Postings in the order they came. Each array may be longer than it needs to be. */
export interface KeyUidPairs {
  readonly size: number;
  readonly keys: Uint32Array;
  readonly uids: Uint32Array;
}

/** The uids of `keys[k]` are those at `starts[k]..starts[k + 1]`. */
export interface ListStarts {
  readonly keys: Uint32Array;
  readonly starts: Uint32Array;
}

/** Each list keeps the order in which its uids came. Undefined when the keys are few, sorted or far apart. */
export function countingSort(pairs: KeyUidPairs): (ListStarts & { readonly uids: Uint32Array }) | undefined {
  const { size, keys } = pairs;
  if (size < MIN_POSTINGS || isSorted(keys, size)) return undefined;
  const [lowest, highest] = minMax(keys, size);
  if (highest - lowest >= 4 * size) return undefined;
  const cursors = new Uint32Array(highest - lowest + 1);
  const count = buildHistogram(pairs, cursors, lowest);
  const lists = { keys: new Uint32Array(count), starts: new Uint32Array(count + 1), uids: new Uint32Array(size) };
  histogramToStarts(cursors, lowest, lists);
  scatter(pairs, cursors, lowest, lists.uids);
  return lists;
}

/** Returns the number of distinct keys. */
function buildHistogram({ size, keys }: KeyUidPairs, histogram: Uint32Array, lowest: number): number {
  let distinct = 0;
  for (let i = 0; i < size; i++) if (histogram[keys[i] - lowest]++ === 0) distinct++;
  return distinct;
}

/** Turns the histogram into the places where the lists start. */
function histogramToStarts(cursors: Uint32Array, lowest: number, { keys, starts }: ListStarts): void {
  for (let cursor = 0, list = 0; list < keys.length; cursor++) {
    if (!cursors[cursor]) continue;
    keys[list] = lowest + cursor;
    starts[list + 1] = starts[list] + cursors[cursor];
    cursors[cursor] = starts[list++];
  }
}

function scatter({ size, keys, uids }: KeyUidPairs, cursors: Uint32Array, lowest: number, sorted: Uint32Array): void {
  for (let i = 0; i < size; i++) sorted[cursors[keys[i] - lowest]++] = uids[i];
}
