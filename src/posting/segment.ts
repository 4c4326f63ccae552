import { ByteReader } from '../base/bytes.js';
import { TokenTable } from './token-table.js';
import { interpolate, lowerBound } from './uids.js';

/** What a posting list is filed under: a 32-bit number such as a subject's uid, or a token, in code unit order. */
export type Key = number | string;

/** Above every uid, so `(key, PAST_UIDS)` lies between one key's list and the next. */
export const PAST_UIDS = 2 ** 32;

/** The first position in `from..to` that holds at least `key`, or `to`. */
export function lowerBoundKey<K extends Key>(keys: ArrayLike<K>, key: K, from = 0, to = keys.length): number {
  // Two loops, so that each stays specialised for its kind of key.
  if (typeof key === 'number') return interpolate(keys as unknown as Uint32Array, key, from, to);
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (keys[middle] < key) from = middle + 1;
    else to = middle;
  }
  return from;
}

/**
 * Postings sorted by key and then uid, in flat arrays that never change. A stored block, a commit's changes and a layer
 * over the blocks are all segments.
 *
 * The list of `keys[k]` is the postings `starts[k]..starts[k + 1]`, and is never empty. Posting `p` has the uid
 * `uids[p]` and the payload `bytes[offsets[p]..offsets[p + 1]]`.
 */
export class Segment<K extends Key = Key> {
  private table: TokenTable | undefined = undefined;
  private searches = 0;

  constructor(
    /** A `Uint32Array` for numbers. */
    readonly keys: ArrayLike<K>,
    readonly starts: Uint32Array,
    readonly uids: Uint32Array,
    /** Absent when every payload is empty. */
    readonly offsets: Uint32Array | undefined,
    readonly bytes: Uint8Array,
    /** 1 for each posting that deletes. Only layers have any, and readers of a run never see one. */
    readonly deleted: Uint8Array | undefined,
  ) {}

  get size(): number {
    return this.uids.length;
  }

  /** Roughly the memory that it holds. */
  get footprint(): number {
    const perKey = Array.isArray(this.keys) ? 60 : 8;
    return 400 + this.keys.length * perKey + this.size * (this.offsets ? 8 : 4) + this.bytes.length;
  }

  payloadStart(posting: number): number {
    return this.offsets ? this.offsets[posting] : 0;
  }

  /** A view of one posting's payload. */
  payload(posting: number): Uint8Array {
    return this.bytes.subarray(this.payloadStart(posting), this.payloadStart(posting + 1));
  }

  samePayloads(a: number, b: number): boolean {
    const { bytes } = this;
    const end = this.payloadStart(a + 1);
    let i = this.payloadStart(a);
    let j = this.payloadStart(b);
    if (end - i !== this.payloadStart(b + 1) - j) return false;
    while (i < end) if (bytes[i++] !== bytes[j++]) return false;
    return true;
  }

  reader(posting: number): ByteReader {
    return new ByteReader(this.bytes, this.payloadStart(posting), this.payloadStart(posting + 1));
  }

  /** The position of `key` in `keys`, or -1. */
  indexOfKey(key: K): number {
    if (typeof key === 'string') {
      if (this.table) return this.table.indexOf(key);
      if (this.isWorthTable(++this.searches)) this.table = new TokenTable(this.keys as ArrayLike<Key> as string[]);
    }
    const at = lowerBoundKey(this.keys, key);
    return at < this.keys.length && this.keys[at] === key ? at : -1;
  }

  /** The position in `keys` of the list that holds a posting. */
  keyIndexAt(posting: number): number {
    return lowerBound(this.starts, posting + 1) - 1;
  }

  /** The first posting at or after `(key, uid)`, or `size`. */
  seek(key: K, uid: number): number {
    const at = lowerBoundKey(this.keys, key);
    if (uid === 0 || at === this.keys.length || this.keys[at] !== key) return this.starts[at];
    return lowerBound(this.uids, uid, this.starts[at], this.starts[at + 1]);
  }

  /** True once the binary searches so far have cost about as much as making a hash table would. */
  private isWorthTable(searches: number): boolean {
    const { length } = this.keys;
    return length > 64 && length <= TokenTable.MAX_TOKENS && searches * 32 > length;
  }
}

export function singleListSegment(
  key: number,
  uids: Uint32Array,
  offsets: Uint32Array,
  bytes: Uint8Array,
  deleted?: Uint8Array,
): Segment<number> {
  return new Segment(Uint32Array.of(key), Uint32Array.of(0, uids.length), uids, offsets, bytes, deleted);
}

/** The postings `from..to` of a segment. */
export interface SegmentRange<K extends Key = Key> {
  readonly segment: Segment<K>;
  readonly from: number;
  readonly to: number;
}

export function wholeRange<K extends Key>(segment: Segment<K>): SegmentRange<K> {
  return { segment, from: 0, to: segment.size };
}

/** Keys in the form that a segment holds them. */
export function packKeys<K extends Key>(keys: K[]): ArrayLike<K> {
  return typeof keys[0] === 'string' ? keys : (new Uint32Array(keys as number[]) as ArrayLike<Key> as ArrayLike<K>);
}
