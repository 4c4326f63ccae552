import { ByteWriter, NO_BYTES } from '../base/bytes.js';
import { packKeys, Segment, whole, type Key, type Stretch } from './segment.js';
import { gallop, UidBuffer } from './uids.js';

/** Merges stretches, oldest first; of equal postings the newest wins. Deletes stay, to act on something older. */
export function mergeLayers<K extends Key>(stretches: readonly Stretch<K>[]): Stretch<K> {
  // Newer layers are smaller, so folding from that end copies the large ones once.
  return stretches.reduceRight((newer, older) => whole(merge(older, newer, true)));
}

/** The postings that remain when `patch` is applied to `base`. */
export function applyPatch<K extends Key>(base: Stretch<K> | undefined, patch: Stretch<K>): Stretch<K> {
  if (base && base.from < base.to) return whole(merge(base, patch, false));
  return patch.segment.deleted ? whole(merge({ ...patch, to: patch.from }, patch, false)) : patch;
}

/** A segment of its own for a stretch. */
export function copyOf<K extends Key>(stretch: Stretch<K>): Segment<K> {
  return merge({ ...stretch, to: stretch.from }, stretch, true);
}

/** Walks the lists of a stretch. */
class ListCursor<K extends Key> {
  readonly segment: Segment<K>;
  from: number;
  private index: number;
  private readonly end: number;

  constructor({ segment, from, to }: Stretch<K>) {
    this.segment = segment;
    this.from = from;
    this.end = to;
    this.index = segment.keyIndexAt(from);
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
  drainInto(out: Output<K>): void {
    const { to } = this;
    out.append(this.segment, this.from, to);
    this.from = to;
    this.index++;
  }
}

function merge<K extends Key>(older: Stretch<K>, newer: Stretch<K>, keepDeletes: boolean): Segment<K> {
  const out = new Output<K>([older, newer], keepDeletes);
  const a = new ListCursor(older);
  const b = new ListCursor(newer);
  while (!a.done || !b.done) {
    const first = b.done || (!a.done && a.key < b.key) ? a : b;
    const { key } = first;
    if (first === b && !a.done && a.key === key) {
      interleave(a, b, out);
      a.drainInto(out);
    }
    first.drainInto(out);
    out.endList(key);
  }
  return out.finish();
}

/** Copies from two lists of one key until either runs out. */
function interleave<K extends Key>(older: ListCursor<K>, newer: ListCursor<K>, out: Output<K>): void {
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
class Output<K extends Key> {
  private readonly keys: K[] = [];
  private readonly starts = new UidBuffer();
  private readonly uids: UidBuffer;
  private readonly offsets: Uint32Array | undefined;
  private readonly payloads: ByteWriter | undefined;
  private readonly deleted: Uint8Array | undefined;

  constructor(inputs: readonly Stretch<K>[], keepDeletes: boolean) {
    let postings = 0;
    let bytes = 0;
    for (const { segment, from, to } of inputs) {
      postings += to - from;
      bytes += segment.payloadStart(to) - segment.payloadStart(from);
    }
    this.starts.push(0);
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

  endList(key: K): void {
    if (this.uids.length === this.starts.items[this.keys.length]) return;
    this.keys.push(key);
    this.starts.push(this.uids.length);
  }

  finish(): Segment<K> {
    const { keys, starts, uids, offsets, payloads, deleted } = this;
    return new Segment(packKeys(keys), starts.toArray(), uids.toArray(), offsets, payloads?.bytes ?? NO_BYTES, deleted);
  }
}
