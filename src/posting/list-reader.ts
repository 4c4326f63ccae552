// The loops that look keys and uids up in a run. Each runs to its end at once while the blocks are cached. At a missing
// block it fetches that block with the next ones that it will need, and resumes where it was.

import type { Awaitable } from '../base/async.js';
import { blocksOfLists, blocksOfPostings, BlockWindow, type ReadContext } from './block-window.js';
import type { Directory, PostingPosition } from './directory.js';
import { applyPatch, mergeLayers } from './merge.js';
import { postingsIn, precedes } from './run-cursor.js';
import { lowerBoundKey, PAST_UIDS, type Key, type Segment, type SegmentRange } from './segment.js';
import { difference, gallop, interpolate, lowerBound, UidBuffer, union, type Uids } from './uids.js';

/** Receives the postings `from..to`, which belong to the `index`th key asked for. */
export type ListVisitor<K extends Key> = (index: number, segment: Segment<K>, from: number, to: number) => void;

/** Receives the posting of the `index`th uid asked for. */
export type PostingVisitor<K extends Key> = (index: number, segment: Segment<K>, posting: number) => void;

/** A list that is at most this many times longer than the uids sought in it is walked, not searched. */
const MAX_WALKED_RATIO = 6;

/** One read of a run. It holds the blocks that it has fetched. */
export class ListReader<K extends Key> extends BlockWindow<K> {
  constructor(
    directory: Directory<K>,
    private readonly layers: readonly Segment<K>[],
    context: ReadContext,
  ) {
    super(directory, context);
  }

  /** Visits the lists of ascending keys, starting at the `i`th key and at block `index`. */
  read(keys: ArrayLike<K>, visit: ListVisitor<K>, i = 0, index = 0): Awaitable<void> {
    const { directory, layers } = this;
    while (i < keys.length) {
      const key = keys[i];
      index = directory.locate(key, 0, index);
      if (!this.moveTo(index)) {
        return this.fetch(blocksOfLists(directory, keys, i, index)).then(() => this.read(keys, visit, i, index));
      }
      const block = this.current;
      const newest = layers.length ? newestWith(layers, key) : -1;
      if (newest >= 0) {
        const range = this.unmerged(index, newest, key) ?? this.merged(index, { key, uid: 0 }, { key, uid: PAST_UIDS });
        if (range) visit(i, range.segment, range.from, range.to);
      } else if (block && typeof key === 'number' && !directory.continues(index, key)) {
        i = readStored(block, keys, visit, i, this.storedUntil(index, key));
        continue;
      } else if (block) {
        const at = block.indexOfKey(key);
        if (at >= 0) visit(i, block, block.starts[at], block.starts[at + 1]);
      }
      if (directory.continues(index, key)) index++;
      else i++;
    }
  }

  /** Visits those of the uids, from the `i`th on, that are in the list of `key`. */
  find(key: K, uids: Uids, visit: PostingVisitor<K>, i = 0): Awaitable<void> {
    const { directory } = this;
    const layers = this.layers.length ? this.layers.map((layer) => new ListSeeker(layer, key)) : undefined;
    let stored: ListSeeker<K> | undefined;
    for (let index = 0, blockEnd = 0; i < uids.length; i++) {
      const uid = uids[i];
      const changed = layers && newestHolder(layers, uid);
      if (changed) {
        if (!changed.segment.deleted?.[changed.at]) visit(i, changed.segment, changed.at);
        continue;
      }
      if (uid >= blockEnd) {
        index = directory.locate(key, uid, index);
        if (!this.moveTo(index)) {
          return this.fetch(blocksOfPostings(directory, key, uids, i)).then(() => this.find(key, uids, visit, i));
        }
        stored = this.current && new ListSeeker(this.current, key);
        blockEnd = this.endOf(index, key);
      }
      if (stored?.seek(uid)) visit(i, stored.segment, stored.at);
    }
  }

  /** Those of the uids that are in the list of `key`. It takes a block at a time, which is quicker than `find`. */
  intersect(key: K, uids: Uids, found = new UidBuffer(uids.length), i = 0): Awaitable<Uids> {
    const { directory } = this;
    for (let index = 0; i < uids.length;) {
      index = directory.locate(key, uids[i], index);
      if (!this.moveTo(index)) {
        return this.fetch(blocksOfPostings(directory, key, uids, i)).then(() => this.intersect(key, uids, found, i));
      }
      const end = gallop(uids, this.endOf(index, key), i);
      if (this.current) appendMembers(found, uids, i, end, this.current, key);
      i = end;
    }
    let members = found.length === uids.length ? uids : found.toArray();
    for (const layer of this.layers) members = withChanges(members, uids, layer, key);
    return members;
  }

  /** What the current block, which is the `index`th, and the layers over it hold between two positions. */
  merged(index: number, from?: PostingPosition<K>, to?: PostingPosition<K>): SegmentRange<K> | undefined {
    let range = this.current && postingsIn(this.current, { from, to });
    const patch = this.layers.length ? this.patch(index, from, to) : undefined;
    if (patch) range = applyPatch(range, patch);
    return range && range.from < range.to ? range : undefined;
  }

  /** The part of the layers that lies over a block and between two positions. */
  patch(index: number, from?: PostingPosition<K>, to?: PostingPosition<K>): SegmentRange<K> | undefined {
    const start = this.directory.bound(index);
    const end = this.directory.bound(index + 1);
    const span = {
      from: start && (!from || precedes(from, start)) ? start : from,
      to: end && (!to || precedes(end, to)) ? end : to,
    };
    const ranges = this.layers.map((layer) => postingsIn(layer, span)).filter((range) => range.from < range.to);
    return ranges.length ? mergeLayers(ranges) : undefined;
  }

  /**
   * The list of `key` in layer `newest`, if it deletes nothing and hides all that lies under it, and so needs no merge.
   * That holds for a new key, and for a list of one posting that each write replaces, as a word's count is.
   */
  private unmerged(index: number, newest: number, key: K): SegmentRange<K> | undefined {
    const { directory, layers } = this;
    if (directory.continues(index, key) || directory.bound(index)?.key === key) return undefined;
    const segment = layers[newest];
    const position = segment.indexOfKey(key);
    const [from, to] = [segment.starts[position], segment.starts[position + 1]];
    if (segment.deleted) for (let at = from; at < to; at++) if (segment.deleted[at]) return undefined;
    for (let n = newest - 1; n >= -1; n--) {
      const older = n < 0 ? this.current : layers[n];
      const at = older ? older.indexOfKey(key) : -1;
      if (!older || at < 0) continue;
      const first = older.starts[at];
      if (older.starts[at + 1] > first + 1 || older.uids[first] !== segment.uids[from]) return undefined;
    }
    return { segment, from, to };
  }

  /** The lowest uid of the list that lies beyond a block. */
  private endOf(index: number, key: K): number {
    return this.directory.continues(index, key) ? this.directory.blocks[index + 1].uid : PAST_UIDS;
  }

  /** The first number key from `key` on whose list a layer changes, or which lies in a later block than the `index`th. */
  private storedUntil(index: number, key: number): number {
    let end = Number(this.directory.bound(index + 1)?.key ?? PAST_UIDS);
    for (const layer of this.layers as readonly Segment<number>[]) {
      end = Math.min(end, layer.keys[lowerBoundKey(layer.keys, key)] ?? PAST_UIDS);
    }
    return end;
  }
}

/**
 * Visits a block's lists of the number keys below `end`, from the `i`th on, and returns the position of the next key. It
 * leaps over keys without a list, so a predicate that few of the nodes have costs little however many are asked about.
 */
function readStored<K extends Key>(
  block: Segment<K>,
  keys: ArrayLike<K>,
  visit: ListVisitor<K>,
  i: number,
  end: number,
) {
  const wanted = keys as ArrayLike<Key> as Uint32Array;
  const stored = block.keys as ArrayLike<Key> as Uint32Array;
  const { starts } = block;
  for (let at = 0; i < wanted.length && wanted[i] < end;) {
    const key = wanted[i];
    // Where every node has a list, the distance in uids is the distance in lists.
    const guess = at + key - stored[at];
    at =
      guess >= at && guess < stored.length && stored[guess] === key
        ? guess
        : interpolate(stored, key, at, stored.length);
    if (at === stored.length) return gallop(wanted, end, i + 1);
    if (stored[at] === key) visit(i++, block, starts[at], starts[at + 1]);
    else i = gallop(wanted, Math.min(stored[at], end), i + 1);
  }
  return i;
}

/** Looks for ascending uids in one list of a segment. */
class ListSeeker<K extends Key> {
  at = 0;
  private readonly end: number = 0;
  private started = false;

  constructor(
    readonly segment: Segment<K>,
    key: K,
  ) {
    const index = segment.indexOfKey(key);
    if (index < 0) return;
    this.at = segment.starts[index];
    this.end = segment.starts[index + 1];
  }

  seek(uid: number): boolean {
    const { uids } = this.segment;
    // In a list without gaps, as a column or a type mostly is, the distance in uids is the distance in postings.
    const guess = this.at + uid - uids[this.at];
    if (guess >= this.at && guess < this.end && uids[guess] === uid) this.at = guess;
    else this.at = this.started ? gallop(uids, uid, this.at, this.end) : interpolate(uids, uid, this.at, this.end);
    this.started = true;
    return this.at < this.end && uids[this.at] === uid;
  }
}

function newestHolder<K extends Key>(layers: readonly ListSeeker<K>[], uid: number): ListSeeker<K> | undefined {
  for (let n = layers.length - 1; n >= 0; n--) if (layers[n].seek(uid)) return layers[n];
  return undefined;
}

/** The position of the newest layer that has the key, or -1. */
function newestWith<K extends Key>(layers: readonly Segment<K>[], key: K): number {
  let n = layers.length - 1;
  while (n >= 0 && layers[n].indexOfKey(key) < 0) n--;
  return n;
}

/** Adds those of the uids `i..end` that are in a block's list. */
function appendMembers<K extends Key>(found: UidBuffer, uids: Uids, i: number, end: number, block: Segment<K>, key: K) {
  const position = block.indexOfKey(key);
  if (position < 0) return;
  const list = block.uids;
  const to = block.starts[position + 1];
  let at = block.starts[position];
  // Nodes that were made together have consecutive uids, and then the two ends of the list say it all.
  if (list[to - 1] - list[at] === to - 1 - at) {
    return found.append(uids, lowerBound(uids, list[at], i, end), lowerBound(uids, list[to - 1] + 1, i, end));
  }
  const walks = to - at <= (end - i) * MAX_WALKED_RATIO;
  for (; i < end && at < to; i++) {
    const uid = uids[i];
    if (walks) while (at < to && list[at] < uid) at++;
    else at = interpolate(list, uid, at, to);
    if (at < to && list[at] === uid) found.push(uid);
  }
}

/** The members of a list among some `candidates`, once a layer has been applied to the list. */
function withChanges<K extends Key>(members: Uids, candidates: Uids, layer: Segment<K>, key: K): Uids {
  const position = layer.indexOfKey(key);
  if (position < 0) return members;
  const added = new UidBuffer();
  const removed = new UidBuffer();
  const to = layer.starts[position + 1];
  for (let i = 0, at = layer.starts[position]; i < candidates.length && at < to;) {
    if (candidates[i] < layer.uids[at]) i = gallop(candidates, layer.uids[at], i);
    else if (candidates[i] > layer.uids[at]) at = gallop(layer.uids, candidates[i], at, to);
    else (layer.deleted?.[at] ? removed : added).push(candidates[i++]);
  }
  return union(difference(members, removed.toArray()), added.toArray());
}
