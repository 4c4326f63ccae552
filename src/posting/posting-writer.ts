import { ByteWriter, NO_BYTES } from '../base/bytes.js';
import { packKeys, Segment, type Key } from './segment.js';
import { sortedOrder, tokenOrder } from './sort.js';
import { UidBuffer } from './uids.js';

/**
 * Collects changes to one run, in any order; the last change to a (key, uid) wins.
 * It is quickest when each key's uids arrive ascending.
 */
export class PostingWriter<K extends Key = Key> {
  /** For each change its number key, or the id of its token. */
  private readonly keys: UidBuffer;
  private readonly uids: UidBuffer;
  /** It stays empty until there is a payload. */
  private readonly payloadStarts = new UidBuffer();
  private readonly payloads = new ByteWriter();
  private readonly deletes: number[] = [];
  private tokenIds: Map<string, number> | undefined;

  constructor(expected = 16) {
    this.keys = new UidBuffer(expected);
    this.uids = new UidBuffer(expected);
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
    const ids = (this.tokenIds ??= new Map<string, number>());
    let id = ids.get(key);
    if (id === undefined) ids.set(key, (id = ids.size));
    return id;
  }

  setAt(slot: number, uid: number): ByteWriter {
    if (this.payloads.length) this.endPayload();
    this.keys.push(slot);
    this.uids.push(uid);
    return this.payloads;
  }

  private endPayload(): void {
    const { payloadStarts } = this;
    while (payloadStarts.length < this.size) payloadStarts.push(0);
    payloadStarts.push(this.payloads.length);
  }

  /** The changes as a layer. The writer must not be used afterwards. */
  finish(): Segment<K> {
    const { size } = this;
    const ranks = this.keys.items;
    const uids = this.uids.items;
    const tokens = this.rankTokens();
    const order = sortedOrder(ranks, uids, size);

    const keys: K[] = [];
    const starts = new UidBuffer();
    let kept = 0;
    for (let i = 0, lastRank = -1; i < size; i++) {
      const change = order[i];
      const rank = ranks[change];
      if (i + 1 < size && ranks[order[i + 1]] === rank && uids[order[i + 1]] === uids[change]) continue;
      if (rank !== lastRank) {
        keys.push((tokens ? tokens[rank] : rank) as K);
        starts.push(kept);
        lastRank = rank;
      }
      order[kept++] = change;
    }
    starts.push(kept);

    const sortedUids = new Uint32Array(kept);
    for (let i = 0; i < kept; i++) sortedUids[i] = uids[order[i]];
    const [offsets, bytes] = this.gatherPayloads(order, kept);
    return new Segment(packKeys(keys), starts.toArray(), sortedUids, offsets, bytes, this.gatherDeletes(order, kept));
  }

  /** Sorts the tokens, and replaces each change's token id by the token's rank. */
  private rankTokens(): string[] | undefined {
    const { tokenIds, keys } = this;
    if (!tokenIds) return undefined;
    const tokens = [...tokenIds.keys()];
    const order = tokenOrder(tokens);
    const rankOfId = new Uint32Array(tokens.length);
    const sorted: string[] = [];
    for (let rank = 0; rank < order.length; rank++) {
      rankOfId[order[rank]] = rank;
      sorted.push(tokens[order[rank]]);
    }
    for (let i = 0; i < keys.length; i++) keys.items[i] = rankOfId[keys.items[i]];
    return sorted;
  }

  private gatherPayloads(order: Uint32Array, count: number): [Uint32Array | undefined, Uint8Array] {
    const { payloads, payloadStarts } = this;
    if (!payloads.length) return [undefined, NO_BYTES];
    this.endPayload();
    const starts = payloadStarts.items;
    if (count === this.size && order.every((change, i) => change === i))
      return [starts, payloads.bytes.subarray(0, payloads.length)];
    const offsets = new Uint32Array(count + 1);
    const out = new ByteWriter(payloads.length);
    for (let i = 0; i < count;) {
      // Changes that were already in order are copied as one piece.
      const from = starts[order[i]];
      const shift = out.length - from;
      do offsets[i + 1] = starts[order[i] + 1] + shift;
      while (++i < count && order[i] === order[i - 1] + 1);
      out.raw(payloads.bytes, from, offsets[i] - shift);
    }
    return [offsets, out.bytes];
  }

  private gatherDeletes(order: Uint32Array, count: number): Uint8Array | undefined {
    if (!this.deletes.length) return undefined;
    const byChange = new Uint8Array(this.size);
    for (const change of this.deletes) byChange[change] = 1;
    const deleted = new Uint8Array(count);
    for (let i = 0; i < count; i++) deleted[i] = byChange[order[i]];
    return deleted;
  }
}
