import { ByteReader } from '../base/bytes.js';
import type { Task } from '../base/task.js';
import type { BlockRef } from '../storage/envelope.js';
import { Directory, type StoredRun } from './directory.js';
import { readSegment } from './segment-codec.js';
import type { Segment } from './segment.js';

/** Reads blocks in one batch. It rejects if any is missing or damaged. */
export type BlockSource = (refs: readonly BlockRef[]) => Promise<Uint8Array[]>;

/** Something that an index keeps in memory between queries. Its size may change. */
export interface IndexCacheEntry {
  readonly bytes: number;
}

/** Entries by name. One may be evicted whenever another needs the room, so its index must be able to load it again. */
export class IndexCache {
  private readonly entries = new Map<string, IndexCacheEntry>();

  /** `budget` is what all entries may take together, and so the most that one should grow to. */
  constructor(readonly budget: number) {}

  get bytes(): number {
    let bytes = 0;
    for (const entry of this.entries.values()) bytes += entry.bytes;
    return bytes;
  }

  get(name: string): IndexCacheEntry | undefined {
    const entry = this.entries.get(name);
    if (entry && this.entries.size > 1) this.set(name, entry);
    return entry;
  }

  /** Also drops the least recently used others while the total is over budget. */
  set(name: string, entry: IndexCacheEntry): void {
    this.entries.delete(name);
    for (const oldest of this.entries.keys()) {
      if (this.bytes + entry.bytes <= this.budget) break;
      this.entries.delete(oldest);
    }
    this.entries.set(name, entry);
  }

  delete(name: string): void {
    this.entries.delete(name);
  }

  clear(): void {
    this.entries.clear();
  }
}

interface CachedBlock {
  /** Bytes until first used: most blocks that a bulk job writes are not read soon. */
  content: Segment | Uint8Array;
  footprint: number;
  recentlyUsed: boolean;
}

/** The part of the budget that indexes may take for their own structures. */
const INDEX_CACHE_SHARE = 0.75;
/** Blocks that were just written are cached only while less than this part of the budget is in use. */
const PRIMED_SHARE = 0.25;

/** Decoded blocks within a byte budget. A block never changes, so nothing here is ever stale. */
export class BlockCache {
  readonly indexCache: IndexCache;
  /** Blocks that a job of this tab has made, until they are stored. The job bounds them, and reads on meanwhile. */
  readonly dirty = new Map<number, Uint8Array>();
  private readonly entries = new Map<number, CachedBlock>();
  private blockBytes = 0;

  constructor(
    readonly source: BlockSource,
    readonly budget: number,
    /** Gives a chunk of a blob, which is never cached. It rejects as `source` does. */
    readonly blobSource: (ref: BlockRef) => Promise<Blob>,
  ) {
    this.indexCache = new IndexCache(budget * INDEX_CACHE_SHARE);
  }

  get bytes(): number {
    return this.blockBytes + this.indexCache.bytes;
  }

  peek(id: number): Segment | undefined {
    const entry = this.entries.get(id);
    if (!entry) return undefined;
    entry.recentlyUsed = true;
    return ArrayBuffer.isView(entry.content) ? this.admit(id, entry.content) : entry.content;
  }

  /** The blocks, whether or not the cache has room to keep them. What is missing is read in one batch. */
  async load(refs: readonly BlockRef[], task: Task): Promise<Segment[]> {
    const cached = refs.map((ref) => this.peek(ref.id));
    const missing = refs.filter((_, i) => !cached[i]);
    const fetched = missing.length ? await this.fetch(missing, task) : [];
    const decoded: Segment[] = [];
    for (const [i, { id }] of missing.entries()) {
      if (i > 0 && task.shouldYield) await task.yield();
      // Another reader may have waited for the same block, and decoded it first.
      decoded.push(this.peek(id) ?? this.admit(id, fetched[i]));
    }
    let next = 0;
    return cached.map((segment) => segment ?? decoded[next++]);
  }

  async directory(run: StoredRun, task: Task): Promise<Directory> {
    run.directory ??= Directory.decode((await this.fetch([run.ref], task))[0]);
    return run.directory;
  }

  /** Offers a block that was just written. A large job must not push out what queries have read. */
  prime(id: number, bytes: Uint8Array): void {
    if (this.bytes > this.budget * PRIMED_SHARE) return;
    this.put(id, { content: bytes, footprint: bytes.length, recentlyUsed: false });
  }

  evict(id: number): void {
    this.blockBytes -= this.entries.get(id)?.footprint ?? 0;
    this.entries.delete(id);
  }

  private async fetch(refs: readonly BlockRef[], task: Task): Promise<Uint8Array[]> {
    const held = refs.map(({ id }) => this.dirty.get(id));
    const wanted = refs.filter((_, i) => !held[i]);
    const read = wanted.length ? await this.source(wanted) : [];
    task.throwIfAborted();
    task.blocksLoaded += refs.length;
    for (const ref of refs) task.bytesLoaded += ref.size;
    let next = 0;
    return held.map((bytes) => bytes ?? read[next++]);
  }

  private admit(id: number, bytes: Uint8Array): Segment {
    const segment = readSegment(new ByteReader(bytes));
    this.put(id, { content: segment, footprint: segment.footprint, recentlyUsed: false });
    return segment;
  }

  /** Evicts by second chance: a block that was used since the last pass goes to the back instead. */
  private put(id: number, entry: CachedBlock): void {
    this.evict(id);
    this.entries.set(id, entry);
    this.blockBytes += entry.footprint;
    const room = this.budget - this.indexCache.bytes;
    if (this.blockBytes <= room) return;
    for (const [oldestId, oldest] of this.entries) {
      this.entries.delete(oldestId);
      if (oldest.recentlyUsed) this.entries.set(oldestId, oldest);
      else this.blockBytes -= oldest.footprint;
      oldest.recentlyUsed = false;
      if (this.blockBytes <= room) return;
    }
  }
}
