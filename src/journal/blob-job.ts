// Storing blobs with their commit. A job stages the bytes under a lease before the write begins, so a large file holds up
// no other write. The transaction that commits the write also ends that lease. If it never comes, the bytes go with the lease.
//
// From then on the records belong to the run in graph/blobs.ts. They are retired by the first manifest that is published
// after their name is removed, so a snapshot that can still see a blob can still read it.

import { Mutex } from '../base/async.js';
import type { Task } from '../base/task.js';
import type { StoredBlob } from '../graph/blobs.js';
import { RECORD_CONTENT_BYTES } from '../storage/envelope.js';
import type { WriteTransaction } from '../storage/store.js';
import type { Journal } from './journal.js';
import { keysIn, toRanges, type LeaseTable, type StagedBlobs } from './lease-table.js';
import type { Lease, LeaseManager } from './leases.js';
import { StagingArea } from './staging.js';

/** The source is read about a megabyte at a time. */
const SLICE_BYTES = 16 * RECORD_CONTENT_BYTES;

/** The blobs of one write. Give it to the writer as `WriteTask.blobs`, and `end` it whatever the outcome. */
export class BlobJob implements StagedBlobs {
  /** A blob's chunks need consecutive keys, so blobs are staged one at a time. */
  private readonly mutex = new Mutex();

  private constructor(
    private readonly lease: Lease,
    private readonly staging: StagingArea,
  ) {}

  static async start(journal: Journal, leases: LeaseManager, task: Task): Promise<BlobJob> {
    await journal.upgradeFormat();
    const { databaseId, cache } = journal.current.generation;
    const lease = await leases.acquire(journal.current, 'job');
    return new BlobJob(lease, new StagingArea(lease, databaseId, { cache, task }, () => true));
  }

  /** Resolves once the bytes are stored. */
  add(source: Blob): Promise<StoredBlob> {
    const { staging } = this;
    return this.mutex.run(async () => {
      const firstKey = staging.nextKey;
      for (let start = 0; start < source.size; start += SLICE_BYTES) {
        const bytes = new Uint8Array(await source.slice(start, start + SLICE_BYTES).arrayBuffer());
        for (let at = 0; at < bytes.length; at += RECORD_CONTENT_BYTES) {
          await staging.add(bytes.subarray(at, at + RECORD_CONTENT_BYTES), false);
        }
      }
      await staging.drain();
      return { firstKey, size: source.size };
    });
  }

  handOver(tx: WriteTransaction, leaseTable: LeaseTable, used: ReadonlySet<number>): void {
    this.lease.removeFrom(leaseTable);
    const unused = keysIn([[this.staging.firstKey, this.staging.nextKey - 1]]).filter((key) => !used.has(key));
    for (const range of toRanges(unused)) tx.delete('blocks', ...range);
  }

  /** Removes the bytes, unless a commit has taken them over. */
  async end(): Promise<void> {
    await this.staging.stop();
    await this.lease.release();
  }
}
