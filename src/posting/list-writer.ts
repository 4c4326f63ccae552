import { ByteWriter } from '../base/bytes.js';
import { singleListSegment, type Segment } from './segment.js';
import { UidBuffer } from './uids.js';

/** Collects changes to the list of one key, which come by ascending uid and so need no sorting. */
export class ListWriter {
  private readonly uids: UidBuffer;
  private readonly offsets: UidBuffer;
  private readonly payloads: ByteWriter;
  private deleted: Uint8Array | undefined;

  /** It takes at most `capacity` changes, and expects about `bytes` of payloads. */
  constructor(
    private readonly key: number,
    private readonly capacity: number,
    bytes: number,
  ) {
    this.uids = new UidBuffer(capacity);
    this.offsets = new UidBuffer(capacity + 1);
    this.payloads = new ByteWriter(bytes);
  }

  get size(): number {
    return this.uids.length;
  }

  /** Whatever is written to the result before the next change is the payload. */
  set(uid: number): ByteWriter {
    this.uids.push(uid);
    this.offsets.push(this.payloads.length);
    return this.payloads;
  }

  delete(uid: number): void {
    (this.deleted ??= new Uint8Array(this.capacity))[this.size] = 1;
    this.set(uid);
  }

  /** The changes as a layer. There must be some, and the writer must not be used afterwards. */
  finish(): Segment<number> {
    const { key, size, uids, offsets, payloads } = this;
    offsets.push(payloads.length);
    return singleListSegment(key, uids.toArray(), offsets.toArray(), payloads.take(), this.deleted?.slice(0, size));
  }
}
