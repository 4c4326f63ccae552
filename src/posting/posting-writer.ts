import { ByteWriter } from '../base/bytes.js';
import { buildSegment } from './build-segment.js';
import { Segment, type Key } from './segment.js';
import { gather } from './sort.js';
import { TokenRanks } from './token-ranks.js';
import { UidBuffer } from './uids.js';

/** Tokens that repeat a lot turn up early. Looking up later ones would cost more than sorting their few repeats does. */
const MAX_INTERNED = 16_384;
/** Whether interning pays is judged by the repeats among this many first tokens. Names and ids have hardly any. */
const SAMPLED_TOKENS = 1024;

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
    if (this.payloads.length) this.endPayload();
    this.keys.push(typeof key === 'number' ? key : this.positionOf(key));
    this.uids.push(uid);
    return this.payloads;
  }

  delete(key: K, uid: number): void {
    this.deletes.push(this.size);
    this.set(key, uid);
  }

  /** The changes as a layer. The writer must not be used afterwards, since the layer takes over its arrays. */
  finish(): Segment<K> {
    const tokens = this.tokens.length ? this.rankTokens() : undefined;
    const { size } = this;
    const payloads = this.payloads.length ? { starts: this.endPayload(), bytes: this.payloads.take() } : undefined;
    const segment = buildSegment({ size, keys: this.keys.items, uids: this.uids.items, payloads }, this.deletes);
    return (tokens ? withTokens(segment, tokens) : segment) as Segment as Segment<K>;
  }

  private positionOf(key: string): number {
    const { tokens } = this;
    // Tokens that come in order need no table.
    if (!this.interned && (!tokens.length || key > tokens[tokens.length - 1])) return tokens.push(key) - 1;
    const paysOff = tokens.length < SAMPLED_TOKENS || this.repeats > Math.min(tokens.length / 4, MAX_INTERNED);
    if (paysOff) {
      const interned = (this.interned ??= new Map<string, number>());
      const known = interned.get(key);
      if (known !== undefined) {
        this.repeats++;
        return known;
      }
      if (tokens.length < MAX_INTERNED) interned.set(key, tokens.length);
    }
    return tokens.push(key) - 1;
  }

  private endPayload(): Uint32Array {
    const starts = (this.payloadStarts ??= new UidBuffer(this.uids.items.length + 1));
    while (starts.length < this.size) starts.push(0);
    starts.push(this.payloads.length);
    return starts.items;
  }

  /** The distinct tokens in order. Each change's key becomes the rank of its token. */
  private rankTokens(): string[] {
    const { sorted, ranks } = new TokenRanks(this.tokens);
    const keys = this.keys.items.subarray(0, this.size);
    gather(ranks, keys, keys);
    return sorted;
  }
}

/** The same segment, keyed by the tokens that its keys are the ranks of. */
function withTokens(
  { keys, starts, uids, offsets, bytes, deleted }: Segment<number>,
  tokens: string[],
): Segment<string> {
  const used = keys.length === tokens.length ? tokens : Array.from(keys, (rank) => tokens[rank]);
  return new Segment(used, starts, uids, offsets, bytes, deleted);
}
