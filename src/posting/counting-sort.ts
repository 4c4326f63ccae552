// Grouping many uids by key in two passes: one counts each key's share, and one deals the uids out. It needs a counter
// for every possible key, which is cheap for uids and for the ranks of tokens. A sort would go on to fetch each posting
// from a random place several times over.

import { boundsOf, isSorted } from './sort.js';

const FEWEST = 256;

/** Postings in the order they came. Each array may be longer than it needs to be. */
export interface Pairs {
  readonly size: number;
  readonly keys: Uint32Array;
  readonly uids: Uint32Array;
}

/** The uids of `keys[k]` are those at `starts[k]..starts[k + 1]`. */
export interface Lists {
  readonly keys: Uint32Array;
  readonly starts: Uint32Array;
}

/** Each list keeps the order in which its uids came. Undefined when the keys are few, sorted or far apart. */
export function deal(pairs: Pairs): (Lists & { readonly uids: Uint32Array }) | undefined {
  const { size, keys } = pairs;
  if (size < FEWEST || isSorted(keys, size)) return undefined;
  const [lowest, highest] = boundsOf(keys, size);
  if (highest - lowest >= 4 * size) return undefined;
  const cursors = new Uint32Array(highest - lowest + 1);
  const count = countShares(pairs, cursors, lowest);
  const lists = { keys: new Uint32Array(count), starts: new Uint32Array(count + 1), uids: new Uint32Array(size) };
  layOut(cursors, lowest, lists);
  dealOut(pairs, cursors, lowest, lists.uids);
  return lists;
}

/** Returns the number of distinct keys. */
function countShares({ size, keys }: Pairs, shares: Uint32Array, lowest: number): number {
  let distinct = 0;
  for (let i = 0; i < size; i++) if (shares[keys[i] - lowest]++ === 0) distinct++;
  return distinct;
}

/** Turns the shares into the places where the lists start. */
function layOut(cursors: Uint32Array, lowest: number, { keys, starts }: Lists): void {
  for (let cursor = 0, list = 0; list < keys.length; cursor++) {
    if (!cursors[cursor]) continue;
    keys[list] = lowest + cursor;
    starts[list + 1] = starts[list] + cursors[cursor];
    cursors[cursor] = starts[list++];
  }
}

function dealOut({ size, keys, uids }: Pairs, cursors: Uint32Array, lowest: number, dealt: Uint32Array): void {
  for (let i = 0; i < size; i++) dealt[cursors[keys[i] - lowest]++] = uids[i];
}
