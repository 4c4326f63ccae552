import { ByteWriter, NO_BYTES } from '../base/bytes.js';
import { lowerBoundKey, Segment, wholeRange, type Key, type SegmentRange } from './segment.js';
import { gallop, newUids, truncated, UidBuffer } from './uids.js';

/** Merges ranges, oldest first; of equal postings the newest wins. Deletes stay, to act on something older. */
export function mergeLayers<K extends Key>(ranges: readonly SegmentRange<K>[]): SegmentRange<K> {
  // Newer layers are smaller, so merging from that end copies the large ones once.
  return ranges.reduceRight((newer, older) => wholeRange(merge(older, newer, true)));
}

/** The postings that remain when `patch` is applied to `base`. */
export function applyPatch<K extends Key>(base: SegmentRange<K> | undefined, patch: SegmentRange<K>): SegmentRange<K> {
  if (base && base.from < base.to) return wholeRange(merge(base, patch, false));
  return patch.segment.deleted ? wholeRange(merge({ ...patch, to: patch.from }, patch, false)) : patch;
}

/** Copies a range into a segment of its own. */
export function copyRange<K extends Key>(range: SegmentRange<K>): Segment<K> {
  return merge({ ...range, to: range.from }, range, true);
}

/** Walks the lists of a range. */
class ListCursor<K extends Key> {
  readonly segment: Segment<K>;
  from: number;
  index: number;
  readonly end: number;
  /** Past the last list of the range. */
  readonly endIndex: number;

  constructor({ segment, from, to }: SegmentRange<K>) {
    this.segment = segment;
    this.from = from;
    this.end = to;
    this.index = segment.keyIndexAt(from);
    this.endIndex = from < to ? segment.keyIndexAt(to - 1) + 1 : this.index;
  }

  get done(): boolean {
    return this.from >= this.end;
  }

  get key(): K {
    return this.segment.keys[this.index];
  }

  get to(): number {
    return Math.min(this.end, this.segment.starts[this.index + 1]);
  }

  /** Copies what is left of this list, and moves to the next. */
  drainInto(out: SegmentBuilder<K>): void {
    const { to } = this;
    out.append(this.segment, this.from, to);
    this.from = to;
    this.index++;
  }

  /** Copies the lists before `key`, or all that are left, in one go. */
  drainListsInto(out: SegmentBuilder<K>, key?: K): void {
    const { segment, index, endIndex } = this;
    const { keys, starts } = segment;
    let end = key === undefined ? endIndex : index + 1;
    if (key !== undefined && end < endIndex && keys[end] < key) end = gallopKeys(keys, key, end, endIndex);
    const to = Math.min(this.end, starts[end]);
    out.appendLists(segment, index, end, this.from, to);
    this.from = to;
    this.index = end;
  }
}

function gallopKeys<K extends Key>(keys: ArrayLike<K>, key: K, from: number, to: number): number {
  let step = 1;
  for (; from + step < to && keys[from + step] < key; step *= 4) from += step;
  return lowerBoundKey(keys, key, from, Math.min(to, from + step));
}

function merge<K extends Key>(older: SegmentRange<K>, newer: SegmentRange<K>, keepDeletes: boolean): Segment<K> {
  const a = new ListCursor(older);
  const b = new ListCursor(newer);
  const out = new SegmentBuilder<K>([a, b], keepDeletes);
  while (!a.done && !b.done) {
    const { key } = a;
    if (key === b.key) {
      interleave(a, b, out);
      a.drainInto(out);
      b.drainInto(out);
      out.endList(key);
    } else if (key < b.key) a.drainListsInto(out, b.key);
    else b.drainListsInto(out, key);
  }
  for (const rest of [a, b]) if (!rest.done) rest.drainListsInto(out);
  return out.finish();
}

/** Copies from two lists of one key until either runs out. */
function interleave<K extends Key>(older: ListCursor<K>, newer: ListCursor<K>, out: SegmentBuilder<K>): void {
  const { to: olderEnd, segment: a } = older;
  const { to: newerEnd, segment: b } = newer;
  while (older.from < olderEnd && newer.from < newerEnd) {
    const x = a.uids[older.from];
    const y = b.uids[newer.from];
    if (x === y) older.from++;
    else if (x < y) out.append(a, older.from, (older.from = gallop(a.uids, y, older.from, olderEnd)));
    else out.append(b, newer.from, (newer.from = gallop(b.uids, x, newer.from, newerEnd)));
  }
}

/** A segment under construction, with room for all of its inputs. */
class SegmentBuilder<K extends Key> {
  /** An array for tokens. */
  private readonly keys: K[] | Uint32Array;
  private lists = 0;
  private readonly starts: Uint32Array;
  private readonly uids: UidBuffer;
  private readonly offsets: Uint32Array | undefined;
  private readonly payloads: ByteWriter | undefined;
  private readonly deleted: Uint8Array | undefined;

  constructor(inputs: readonly ListCursor<K>[], keepDeletes: boolean) {
    let lists = 0;
    let postings = 0;
    let bytes = 0;
    for (const { segment, from, end: to, index, endIndex } of inputs) {
      lists += endIndex - index;
      postings += to - from;
      bytes += segment.payloadStart(to) - segment.payloadStart(from);
    }
    this.keys = inputs.some(({ segment }) => Array.isArray(segment.keys)) ? new Array<K>(lists) : newUids(lists);
    this.starts = newUids(lists + 1);
    this.uids = new UidBuffer(postings);
    this.offsets = bytes ? new Uint32Array(postings + 1) : undefined;
    this.payloads = bytes ? new ByteWriter(bytes) : undefined;
    this.deleted = keepDeletes && inputs.some(({ segment }) => segment.deleted) ? new Uint8Array(postings) : undefined;
  }

  append(segment: Segment<K>, from: number, to: number): void {
    const { deleted } = segment;
    if (deleted) {
      for (let at = from; at < to; at++) {
        if (!deleted[at]) continue;
        if (this.deleted) this.deleted[this.uids.length + at - from] = 1;
        else {
          this.copy(segment, from, at);
          from = at + 1;
        }
      }
    }
    this.copy(segment, from, to);
  }

  /** The lists `first..end`, whose postings are `from..to`. */
  appendLists(segment: Segment<K>, first: number, end: number, from: number, to: number): void {
    const { keys, starts } = segment;
    // Dropping its deletes can empty a list.
    const shrinks = segment.deleted && !this.deleted;
    const shift = this.uids.length - from;
    if (!shrinks) this.append(segment, from, to);
    for (let list = first; list < end; list++) {
      const listEnd = Math.min(to, starts[list + 1]);
      if (shrinks) this.append(segment, Math.max(from, starts[list]), listEnd);
      this.endList(keys[list], shrinks ? this.uids.length : listEnd + shift);
    }
  }

  private copy(segment: Segment<K>, from: number, to: number): void {
    const { offsets, payloads } = this;
    if (offsets && payloads) {
      const start = segment.payloadStart(from);
      const shift = payloads.length - start;
      for (let at = from, out = this.uids.length; at < to;) offsets[++out] = segment.payloadStart(++at) + shift;
      payloads.raw(segment.bytes, start, segment.payloadStart(to));
    }
    this.uids.append(segment.uids, from, to);
  }

  endList(key: K, end = this.uids.length): void {
    if (end === this.starts[this.lists]) return;
    this.keys[this.lists++] = key;
    this.starts[this.lists] = end;
  }

  finish(): Segment<K> {
    const { lists, starts, uids, offsets, payloads, deleted } = this;
    if (Array.isArray(this.keys)) this.keys.length = lists;
    const keys = (Array.isArray(this.keys) ? this.keys : truncated(this.keys, lists)) as ArrayLike<Key> as ArrayLike<K>;
    return new Segment(
      keys,
      truncated(starts, lists + 1),
      uids.toArray(),
      offsets,
      payloads?.bytes ?? NO_BYTES,
      deleted,
    );
  }
}
