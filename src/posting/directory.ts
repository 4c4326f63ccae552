// Where a run's blocks are. Block n holds the postings from its bound up to the bound of block n + 1;
// the first block also takes whatever lies below its own.
//
//   directory := areTokens:byte count:varint keys (uid:varint id:signed size:varint postings:varint){count}
//
// `keys` are those of segment-codec.ts, and each id is counted from the one before.

import { ByteReader, ByteWriter } from '../base/bytes.js';
import type { BlockRef } from '../storage/envelope.js';
import { readKeys, writeKeys } from './segment-codec.js';
import { lowerBoundKey, packKeys, type Key } from './segment.js';

/** A place among postings. A bound's uid is 0 unless the block goes on with a list that an earlier block began. */
export interface PostingPosition<K extends Key = Key> {
  readonly key: K;
  readonly uid: number;
}

export interface BlockEntry<K extends Key = Key> extends PostingPosition<K>, BlockRef {
  readonly postings: number;
}

export class Directory<K extends Key = Key> {
  /** The bounds side by side, so that a search touches little memory. */
  private readonly keys: ArrayLike<K>;
  private readonly uids: Uint32Array;

  constructor(readonly blocks: readonly BlockEntry<K>[]) {
    this.keys = packKeys(blocks.map((block) => block.key));
    this.uids = new Uint32Array(blocks.map((block) => block.uid));
  }

  /** The block that covers `(key, uid)`, given that it is not before block `from`. */
  locate(key: K, uid: number, from = 0): number {
    const { keys, uids } = this;
    if (from + 1 >= keys.length || key < keys[from + 1]) return from;
    let low = keys[from + 1] === key ? from + 1 : lowerBoundKey(keys, key, from + 1);
    if (low === keys.length || keys[low] !== key) return low - 1;
    for (let high = keys.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (keys[middle] === key && uids[middle] <= uid) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /** Whether the list of `key` may go on after block `index`. */
  continues(index: number, key: K): boolean {
    return index + 1 < this.keys.length && this.keys[index + 1] === key;
  }

  /** Where block `index` starts; undefined before the first block and after the last, which are open-ended. */
  bound(index: number): PostingPosition<K> | undefined {
    return index > 0 && index < this.blocks.length ? this.blocks[index] : undefined;
  }

  encode(): Uint8Array {
    const out = new ByteWriter();
    out.byte(Array.isArray(this.keys) ? 1 : 0);
    out.varint(this.keys.length);
    writeKeys(out, this.keys, 0, this.keys.length);
    let lastId = 0;
    for (const { uid, id, size, postings } of this.blocks) {
      out.varint(uid);
      out.signed(id - lastId);
      out.varint(size);
      out.varint(postings);
      lastId = id;
    }
    return out.finish();
  }

  static decode(bytes: Uint8Array): Directory {
    const reader = new ByteReader(bytes);
    const areTokens = reader.byte() === 1;
    let id = 0;
    const blocks = Array.from(readKeys(reader, reader.varint(), areTokens), (key) => ({
      key,
      uid: reader.varint(),
      id: (id += reader.signed()),
      size: reader.varint(),
      postings: reader.varint(),
    }));
    return new Directory(blocks);
  }
}

/** The part of a run that is in blocks, as the manifest describes it. */
export class StoredRun {
  private decoded: Directory | undefined;

  constructor(
    /** Identifies this version of the run. In format 1 it is also where a large directory is stored. */
    readonly ref: BlockRef,
    /** The encoded directory, which is part of the manifest. It is undefined for one that format 1 stored apart. */
    readonly inline: Uint8Array | undefined,
    readonly postings: number,
    readonly blocks: number,
    readonly bytes: number,
  ) {}

  /** Undefined until a directory that is stored apart has been read. It is kept, being a thousandth of its run. */
  get directory(): Directory | undefined {
    return (this.decoded ??= this.inline && Directory.decode(this.inline));
  }

  set directory(directory: Directory | undefined) {
    this.decoded = directory;
  }

  static of(directory: Directory, ref: BlockRef, inline?: Uint8Array): StoredRun {
    const { blocks } = directory;
    const postings = blocks.reduce((sum, block) => sum + block.postings, 0);
    const bytes = blocks.reduce((sum, block) => sum + block.size, 0);
    return Object.assign(new StoredRun(ref, inline, postings, blocks.length, bytes), { directory });
  }
}
