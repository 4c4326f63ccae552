// Turns postings, in the order they came, into a segment.

import { copyBytes, NO_BYTES } from '../base/bytes.js';
import { countingSort, type KeyUidPairs, type ListStarts } from './counting-sort.js';
import { Segment } from './segment.js';
import { argsort, gather, identityOrder, sortRange } from './sort.js';
import { truncated } from './uids.js';

export interface PostingColumns extends KeyUidPairs {
  /** Where each payload starts in `bytes`, and where the last ends. */
  readonly payloads: { readonly starts: Uint32Array; readonly bytes: Uint8Array } | undefined;
}

/** The last posting of a (key, uid) wins. `deletes` are the positions of those that delete. It may take over the arrays. */
export function buildSegment(columns: PostingColumns, deletes: readonly number[]): Segment<number> {
  const { size, keys, uids, payloads } = columns;
  if (!payloads && !deletes.length) return buildUidOnlySegment(columns, true);
  if (!payloads && deletes.length === size) {
    // A removal only deletes, so it does not matter which of two equal postings came last.
    const sorted = buildUidOnlySegment(columns, true);
    return new Segment(
      sorted.keys,
      sorted.starts,
      sorted.uids,
      undefined,
      NO_BYTES,
      new Uint8Array(sorted.size).fill(1),
    );
  }
  const order = argsort(keys, size);
  const { keys: lists, starts } = listsOf(keys, size, order);
  // With nothing to move, `kept` is undefined.
  const kept =
    order || !listsAscend(uids, starts) ? lastChanges(order ?? identityOrder(size), starts, uids) : undefined;
  const [offsets, bytes] = gatherPayloads(columns, kept);
  const deleted = gatherDeletes(deletes, size, kept);
  // Last, since it turns the positions into their uids in place.
  return new Segment(lists, starts, kept ? gather(uids, kept, kept) : truncated(uids, size), offsets, bytes, deleted);
}

/** For postings that have no payload and delete nothing. Unless the arrays are `owned`, they are left as they are. */
export function buildUidOnlySegment(pairs: KeyUidPairs, owned = false): Segment<number> {
  const { keys, starts, uids } = countingSort(pairs) ?? sortByKey(pairs, owned);
  return new Segment(keys, starts, sortLists(uids, starts), undefined, NO_BYTES, undefined);
}

function sortByKey({ size, keys, uids }: KeyUidPairs, owned: boolean): ListStarts & { readonly uids: Uint32Array } {
  const order = argsort(keys, size);
  const { keys: lists, starts } = listsOf(keys, size, order);
  return { keys: lists, starts, uids: order ? gather(uids, order, order) : owned ? uids : uids.slice(0, size) };
}

function gatherPayloads(
  { size, payloads }: PostingColumns,
  order: Uint32Array | undefined,
): [Uint32Array | undefined, Uint8Array] {
  if (!payloads) return [undefined, NO_BYTES];
  const { starts, bytes } = payloads;
  const length = starts[size];
  if (!order) return [starts, bytes];
  const gathered: [Uint32Array, Uint8Array] = [new Uint32Array(order.length + 1), new Uint8Array(length)];
  const [offsets, out] = gathered;
  for (let i = 0; i < order.length; i++) {
    offsets[i + 1] = copyBytes(bytes, starts[order[i]], starts[order[i] + 1], out, offsets[i]);
  }
  return gathered;
}

function gatherDeletes(
  deletes: readonly number[],
  size: number,
  order: Uint32Array | undefined,
): Uint8Array | undefined {
  if (!deletes.length) return undefined;
  const byChange = new Uint8Array(size);
  for (const change of deletes) byChange[change] = 1;
  return order ? new Uint8Array(order.length).map((_, i) => byChange[order[i]]) : byChange;
}

/** The distinct keys, and where the changes of each start, when taken in `order`. */
function listsOf(keys: Uint32Array, size: number, order: Uint32Array | undefined): ListStarts {
  const sorted = order ? gather(keys, order) : keys;
  const count = countLists(sorted, size);
  const lists = { keys: new Uint32Array(count), starts: new Uint32Array(count + 1) };
  fillLists(sorted, size, lists);
  return lists;
}

function countLists(keys: Uint32Array, size: number): number {
  let lists = Math.min(size, 1);
  for (let i = 1; i < size; i++) if (keys[i] !== keys[i - 1]) lists++;
  return lists;
}

function fillLists(sorted: Uint32Array, size: number, { keys, starts }: ListStarts): void {
  for (let i = 0, list = -1; i < size; i++) {
    if (i === 0 || sorted[i] !== sorted[i - 1]) keys[++list] = sorted[i];
    starts[list + 1] = i + 1;
  }
}

function listsAscend(uids: Uint32Array, starts: Uint32Array): boolean {
  for (let list = 0; list + 1 < starts.length; list++) {
    for (let i = starts[list] + 1; i < starts[list + 1]; i++) if (uids[i - 1] >= uids[i]) return false;
  }
  return true;
}

/** Sorts each list of bare uids where it lies, and closes up repeats. */
function sortLists(uids: Uint32Array, starts: Uint32Array): Uint32Array {
  let kept = 0;
  for (let list = 0, from = 0; list + 1 < starts.length; list++) {
    const to = starts[list + 1];
    sortUids(uids, from, to);
    for (let i = from; i < to; i++) if (i + 1 === to || uids[i] !== uids[i + 1]) uids[kept++] = uids[i];
    starts[list + 1] = kept;
    from = to;
  }
  return truncated(uids, kept);
}

function sortUids(uids: Uint32Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const uid = uids[i];
    if (uids[i - 1] <= uid) continue;
    if (to - from > 32) return void uids.subarray(from, to).sort();
    let at = i;
    for (; at > from && uids[at - 1] > uid; at--) uids[at] = uids[at - 1];
    uids[at] = uid;
  }
}

/** Sorts each list's changes by uid, and keeps only the last change to each. */
function lastChanges(order: Uint32Array, starts: Uint32Array, uids: Uint32Array): Uint32Array {
  let kept = 0;
  for (let list = 0, from = 0; list + 1 < starts.length; list++) {
    const to = starts[list + 1];
    sortRange(order, from, to, uids);
    for (let i = from; i < to; i++) if (i + 1 === to || uids[order[i]] !== uids[order[i + 1]]) order[kept++] = order[i];
    starts[list + 1] = kept;
    from = to;
  }
  return truncated(order, kept);
}
