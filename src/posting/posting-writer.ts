import { ByteWriter, NO_BYTES } from '../base/bytes.js';
import { Segment, type Key } from './segment.js';
import { identity, orderBy, sortRange, tokenOrder } from './sort.js';
import { truncated, UidBuffer } from './uids.js';

/** Tokens that repeat a lot turn up early. Looking up later ones would cost more than sorting their few repeats does. */
const MOST_INTERNED = 16_384;

/**
 * Collects changes to one run, in any order; the last change to a (key, uid) wins.
 * It is quickest when each key's uids arrive ascending.
 */
export class PostingWriter<K extends Key = Key> {
  /** For each change its number key, or the position of its token. */
  private readonly keys: UidBuffer;
  private readonly uids: UidBuffer;
  private readonly payloads: ByteWriter;
  /** Made once there is a payload. */
  private payloadStarts: UidBuffer | undefined;
  private readonly deletes: number[] = [];
  private readonly tokens: string[] = [];
  private interned: Map<string, number> | undefined;
  private repeats = 0;

  /** Growing copies everything, so a large write does well to say what it expects. */
  constructor(postings = 16, bytes = 64) {
    this.keys = new UidBuffer(postings);
    this.uids = new UidBuffer(postings);
    this.payloads = new ByteWriter(bytes);
  }

  get size(): number {
    return this.uids.length;
  }

  /** Adds or replaces a posting. Whatever is written to the result before the next change is its payload. */
  set(key: K, uid: number): ByteWriter {
    return this.setAt(this.slotOf(key), uid);
  }

  delete(key: K, uid: number): void {
    this.deletes.push(this.size);
    this.set(key, uid);
  }

  /** A number that stands for `key` in `setAt`, which spares a caller that repeats tokens their look-up. */
  slotOf(key: K): number {
    if (typeof key === 'number') return key;
    const { tokens } = this;
    // When the table filled up with few repeats, the tokens are mostly distinct, as names and ids are.
    if (tokens.length < MOST_INTERNED || this.repeats > MOST_INTERNED) {
      const interned = (this.interned ??= new Map<string, number>());
      const known = interned.get(key);
      if (known !== undefined) {
        this.repeats++;
        return known;
      }
      if (tokens.length < MOST_INTERNED) interned.set(key, tokens.length);
    }
    return tokens.push(key) - 1;
  }

  setAt(slot: number, uid: number): ByteWriter {
    if (this.payloads.length) this.endPayload();
    this.keys.push(slot);
    this.uids.push(uid);
    return this.payloads;
  }

  /** The changes as a layer. The writer must not be used afterwards, since the layer takes over its arrays. */
  finish(): Segment<K> {
    const tokens = this.tokens.length ? this.rankTokens() : undefined;
    const order = orderBy(this.keys.items, this.size);
    const { ranks, starts } = listsOf(this.keys.items, this.size, order);
    const keys = (tokens ? usedTokens(tokens, ranks) : ranks) as ArrayLike<Key> as ArrayLike<K>;
    const uids = this.uids.items;
    if (!this.payloads.length && !this.deletes.length) {
      if (order) for (let i = 0; i < order.length; i++) order[i] = uids[order[i]];
      return new Segment(keys, starts, sortLists(order ?? uids, starts), undefined, NO_BYTES, undefined);
    }

    // With nothing to move, `kept` is undefined.
    const kept = order || !listsAscend(uids, starts) ? lastChanges(order ?? identity(this.size), starts, uids) : order;
    const [offsets, bytes] = this.gatherPayloads(kept);
    const deleted = this.gatherDeletes(kept);
    if (kept) for (let i = 0; i < kept.length; i++) kept[i] = uids[kept[i]];
    return new Segment(keys, starts, kept ?? this.uids.toArray(), offsets, bytes, deleted);
  }

  private endPayload(): Uint32Array {
    const starts = (this.payloadStarts ??= new UidBuffer(this.uids.items.length + 1));
    while (starts.length < this.size) starts.push(0);
    starts.push(this.payloads.length);
    return starts.items;
  }

  /** The distinct tokens in order. Each change's key becomes the rank of its token. */
  private rankTokens(): string[] {
    const { tokens, keys } = this;
    const rankOf = new Uint32Array(tokens.length);
    const sorted: string[] = [];
    for (const position of tokenOrder(tokens)) {
      if (!sorted.length || tokens[position] !== sorted[sorted.length - 1]) sorted.push(tokens[position]);
      rankOf[position] = sorted.length - 1;
    }
    for (let i = 0; i < keys.length; i++) keys.items[i] = rankOf[keys.items[i]];
    return sorted;
  }

  private gatherPayloads(order: Uint32Array | undefined): [Uint32Array | undefined, Uint8Array] {
    const { bytes, length } = this.payloads;
    if (!length) return [undefined, NO_BYTES];
    const starts = this.endPayload();
    if (!order) return [starts, length > bytes.length / 2 ? bytes.subarray(0, length) : bytes.slice(0, length)];
    const offsets = new Uint32Array(order.length + 1);
    const out = new ByteWriter(length);
    for (let i = 0; i < order.length; i++) {
      out.raw(bytes, starts[order[i]], starts[order[i] + 1]);
      offsets[i + 1] = out.length;
    }
    return [offsets, out.bytes];
  }

  private gatherDeletes(order: Uint32Array | undefined): Uint8Array | undefined {
    if (!this.deletes.length) return undefined;
    const byChange = new Uint8Array(this.size);
    for (const change of this.deletes) byChange[change] = 1;
    return order ? new Uint8Array(order.length).map((_, i) => byChange[order[i]]) : byChange;
  }
}

/** The distinct keys, and where the changes of each start, when taken in `order`. */
function listsOf(keys: Uint32Array, size: number, order: Uint32Array | undefined) {
  let lists = 0;
  for (let i = 0, last = -1; i < size; i++) {
    const key = keys[order ? order[i] : i];
    if (key !== last) lists++;
    last = key;
  }
  const ranks = new Uint32Array(lists);
  const starts = new Uint32Array(lists + 1);
  for (let i = 0, list = -1; i < size; i++) {
    const key = keys[order ? order[i] : i];
    if (list < 0 || key !== ranks[list]) ranks[++list] = key;
    starts[list + 1] = i + 1;
  }
  return { ranks, starts };
}

function usedTokens(tokens: string[], ranks: Uint32Array): string[] {
  return ranks.length === tokens.length ? tokens : Array.from(ranks, (rank) => tokens[rank]);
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
