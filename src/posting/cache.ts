import { ByteReader } from '../base/bytes.js';
import type { Task } from '../base/task.js';
import type { BlobRef } from '../storage/envelope.js';
import { Directory, type StoredRun } from './directory.js';
import { readSegment } from './segment-codec.js';
import type { Segment } from './segment.js';

/** Reads blobs in one batch, and rejects with `corrupt` if any is missing or damaged. */
export type BlobSource = (refs: readonly BlobRef[]) => Promise<Uint8Array[]>;

/** Something that an index keeps in memory between queries. Its size may change. */
export interface Resident {
  readonly bytes: number;
}

/** Residents by name. One may be dropped whenever another needs the room, so each must be able to come back. */
export class Residents {
  private readonly held = new Map<string, Resident>();

  /** `budget` is what all residents may take together, and so the most that one should grow to. */
  constructor(readonly budget: number) {}

  get bytes(): number {
    let bytes = 0;
    for (const resident of this.held.values()) bytes += resident.bytes;
    return bytes;
  }

  get(name: string): Resident | undefined {
    const resident = this.held.get(name);
    if (resident && this.held.size > 1) this.set(name, resident);
    return resident;
  }

  /** Also drops the least recently used others while the total is over budget. */
  set(name: string, resident: Resident): void {
    this.held.delete(name);
    for (const oldest of this.held.keys()) {
      if (this.bytes + resident.bytes <= this.budget) break;
      this.held.delete(oldest);
    }
    this.held.set(name, resident);
  }

  delete(name: string): void {
    this.held.delete(name);
  }

  clear(): void {
    this.held.clear();
  }
}

interface Entry {
  /** Bytes until first used: most blocks that a bulk job writes are not read soon. */
  content: Segment | Uint8Array;
  footprint: number;
  recentlyUsed: boolean;
}

const RESIDENT_SHARE = 0.75;
const PRIMED_SHARE = 0.25;

/** Decoded blocks within a byte budget. A block never changes, so nothing here is ever stale. */
export class BlockCache {
  readonly residents: Residents;
  /** Blobs that a job of this tab has made, until they are stored. The job bounds them, and reads on meanwhile. */
  readonly unstored = new Map<number, Uint8Array>();
  private readonly entries = new Map<number, Entry>();
  private blockBytes = 0;

  constructor(
    readonly source: BlobSource,
    readonly budget: number,
  ) {
    this.residents = new Residents(budget * RESIDENT_SHARE);
  }

  get bytes(): number {
    return this.blockBytes + this.residents.bytes;
  }

  peek(id: number): Segment | undefined {
    const entry = this.entries.get(id);
    if (!entry) return undefined;
    entry.recentlyUsed = true;
    return ArrayBuffer.isView(entry.content) ? this.admit(id, entry.content) : entry.content;
  }

  /** The blocks, whether or not the cache has room to keep them. What is missing is read in one batch. */
  async load(refs: readonly BlobRef[], task: Task): Promise<Segment[]> {
    const cached = refs.map((ref) => this.peek(ref.id));
    const missing = refs.filter((_, i) => !cached[i]);
    const fetched = missing.length ? await this.fetch(missing, task) : [];
    let next = 0;
    return refs.map((ref, i) => cached[i] ?? this.admit(ref.id, fetched[next++]));
  }

  async directory(run: StoredRun, task: Task): Promise<Directory> {
    run.directory ??= Directory.decode(run.inline ?? (await this.fetch([run.ref], task))[0]);
    return run.directory;
  }

  /** Offers a block that was just written. A large job must not push out what queries have read. */
  prime(id: number, bytes: Uint8Array): void {
    if (this.bytes > this.budget * PRIMED_SHARE) return;
    this.put(id, { content: bytes, footprint: bytes.length, recentlyUsed: false });
  }

  forget(id: number): void {
    this.blockBytes -= this.entries.get(id)?.footprint ?? 0;
    this.entries.delete(id);
  }

  private async fetch(refs: readonly BlobRef[], task: Task): Promise<Uint8Array[]> {
    const held = refs.map(({ id }) => this.unstored.get(id));
    const wanted = refs.filter((_, i) => !held[i]);
    const read = wanted.length ? await this.source(wanted) : [];
    task.throwIfAborted();
    task.blocksLoaded += refs.length;
    for (const ref of refs) task.bytesLoaded += ref.size;
    let next = 0;
    return held.map((blob) => blob ?? read[next++]);
  }

  private admit(id: number, bytes: Uint8Array): Segment {
    const segment = readSegment(new ByteReader(bytes));
    this.put(id, { content: segment, footprint: segment.footprint, recentlyUsed: false });
    return segment;
  }

  /** Evicts by second chance: a block used since its last turn goes to the back instead. */
  private put(id: number, entry: Entry): void {
    this.forget(id);
    this.entries.set(id, entry);
    this.blockBytes += entry.footprint;
    const room = this.budget - this.residents.bytes;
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
