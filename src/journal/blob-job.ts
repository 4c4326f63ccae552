// Storing blobs with their commit. A job stages the bytes under a lease, in transactions of its own, so a large file does
// not hold up other tabs. The transaction that commits the write also ends that lease. If it never comes, the bytes go
// with the lease.
//
// From then on the records belong to the run in graph/blobs.ts. They are retired by the first manifest that is published
// after their name is removed, so a snapshot that can still see a blob can still read it.

import { Mutex } from '../base/async.js';
import { blobBytes, blobSlices, isBlob } from '../base/blobs.js';
import { GraphError, hasCode, messageOf } from '../base/errors.js';
import { classOf } from '../base/plain.js';
import type { Task } from '../base/task.js';
import { hashOf } from '../graph/blob-content.js';
import { BLOB_CHUNK_BYTES, type StoredBlob } from '../graph/blobs.js';
import { corrupt, RECORD_CONTENT_BYTES } from '../storage/envelope.js';
import type { WriteTransaction } from '../storage/store.js';
import { isStaleSnapshot } from './errors.js';
import type { Journal } from './journal.js';
import { jobKeys, keysIn, toRanges, type LeaseTable, type StagedBlobs } from './lease-table.js';
import type { Lease, LeaseManager } from './leases.js';

/** One transaction stores at most this many chunks, so that many small files do not hold up other tabs either. */
const MAX_CHUNKS_PER_WRITE = 256;

/** The blobs of one write. Give it to the writer as `WriteTask.blobs`, and `end` it whatever the outcome. */
export class BlobJob implements StagedBlobs {
  /** The blobs whose bytes are stored, by hash. */
  readonly staged = new Map<string, StoredBlob>();
  /** A blob's chunks need consecutive keys, so one call stages at a time. */
  private readonly mutex = new Mutex();
  private lease: Lease | undefined;
  private firstKey = 0;
  private nextKey = 0;
  /** Set once storage has failed to keep a Blob. WebKit is not trusted to keep one, so it always gets bytes. */
  private needsBytes = /AppleWebKit(?!.*Chrom(e|ium)\/)/.test(globalThis.navigator?.userAgent ?? '');

  constructor(
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
  ) {}

  /** Resolves to the hashes of the sources, once their bytes are stored. */
  add(sources: readonly Blob[], task: Task): Promise<string[]> {
    return this.mutex.run(async () => {
      const storing = this.store(sources, task);
      const hashing = hashAll(sources, task);
      await Promise.allSettled([storing, hashing]);
      const [hashes, firstKeys] = await Promise.all([hashing, storing]).catch((error: unknown) => {
        // A write starts again after a stale snapshot, which would not bring these bytes back.
        throw isStaleSnapshot(error) ? new GraphError('conflict', messageOf(error)) : error;
      });
      hashes.forEach((hash, i) => this.staged.set(hash, { hash, firstKey: firstKeys[i], size: sources[i].size }));
      return hashes;
    });
  }

  handOver(tx: WriteTransaction, leaseTable: LeaseTable, used: ReadonlySet<number>): void {
    this.lease?.removeFrom(leaseTable);
    const unused = keysIn([[this.firstKey, this.nextKey - 1]]).filter((key) => !used.has(key));
    for (const range of toRanges(unused)) tx.delete('blocks', ...range);
  }

  /** Removes the bytes, unless a commit has taken them over. */
  end(): Promise<void> {
    return this.mutex.run(async () => this.lease?.release());
  }

  /** Resolves to the first key of each source. */
  private async store(sources: readonly Blob[], task: Task): Promise<number[]> {
    if (!sources.length) return [];
    const lease = (this.lease ??= await this.acquireLease());
    const firstKeys: number[] = [];
    const chunks: Blob[] = [];
    let bytes = 0;
    for (const source of sources) {
      firstKeys.push(this.nextKey + chunks.length);
      for (const chunk of blobSlices(source, BLOB_CHUNK_BYTES)) {
        if (chunks.push(chunk) < MAX_CHUNKS_PER_WRITE && (bytes += chunk.size) < BLOB_CHUNK_BYTES) continue;
        await this.write(lease, chunks.splice(0), task);
        bytes = 0;
      }
    }
    if (chunks.length) await this.write(lease, chunks, task);
    return firstKeys;
  }

  private async acquireLease(): Promise<Lease> {
    await this.journal.upgradeFormat();
    const lease = await this.leases.acquire(this.journal.current, 'job');
    this.nextKey = this.firstKey = jobKeys(lease.record.job ?? 0)[0];
    return lease;
  }

  /** The browser copies a Blob to a file of its own, several times as fast as it stores the same bytes in records. */
  private async write(lease: Lease, chunks: readonly Blob[], task: Task): Promise<void> {
    task.throwIfAborted();
    const keepsBlob = (chunk: Blob) => !this.needsBytes && chunk.size > RECORD_CONTENT_BYTES && isStorable(chunk);
    const records = await Promise.all(chunks.map(async (chunk) => (keepsBlob(chunk) ? chunk : blobBytes(chunk))));
    try {
      await lease.write((tx) => records.forEach((record, i) => tx.put('blocks', this.nextKey + i, record)));
      if (records.some(isBlob)) await this.readBack(chunks);
      this.nextKey += chunks.length;
    } catch (error) {
      if (!hasCode(error, 'storage-failed', 'connection-lost', 'corrupt') || !records.some(isBlob)) throw error;
      this.needsBytes = true;
      await this.write(lease, chunks, task);
    }
  }

  /** A browser may report success for a transaction whose Blobs it has dropped, as WebKit's private windows do. */
  private readBack(chunks: readonly Blob[]): Promise<void> {
    return this.journal.store.read(['blocks'], async (tx) => {
      const stored = await Promise.all(chunks.map((_, i) => tx.getBlob('blocks', this.nextKey + i)));
      if (chunks.some(({ size }, i) => stored[i]?.size !== size)) throw corrupt('a blob was not stored');
    });
  }
}

async function hashAll(sources: readonly Blob[], task: Task): Promise<string[]> {
  const hashes: string[] = [];
  for (const source of sources) {
    task.throwIfAborted();
    hashes.push(await hashOf(source, task));
  }
  return hashes;
}

/** A test library's stand-in for Blob would be stored as an empty object, and cannot wrap a real one. */
function isStorable(chunk: Blob): boolean {
  try {
    return chunk instanceof Blob && classOf(structuredClone(chunk)) === 'Blob';
  } catch {
    return false;
  }
}
