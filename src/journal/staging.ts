import { GraphError } from '../base/errors.js';
import type { BlockSink } from '../posting/flush.js';
import type { Access } from '../posting/run.js';
import { contentOf, putRecords, recordCount, seal, type BlobRef } from '../storage/envelope.js';
import type { Bytes } from '../storage/store.js';
import { jobKeys, toRanges } from './lease-table.js';
import type { Claim } from './leases.js';
import { seedOf } from './meta.js';

/** Staged in one transaction: enough for full speed, and over soon enough not to hold up other tabs. */
const TRANSACTION_BYTES = 5_000_000;
/** Storing starts once this much has gathered, so that it runs beside the encoding of the rest. */
const SEND_BYTES = 1_000_000;
/** How far the encoding of blocks may run ahead of their storing. */
const BACKLOG_BYTES = 24_000_000;

interface Staged extends BlobRef {
  readonly records: readonly Bytes[];
}

/** Stores a job's blocks under its claim, in the background. Until a block is stored, the cache serves it. */
export class Staging implements BlockSink {
  readonly firstKey: number;
  nextKey: number;
  private gathered: Staged[] = [];
  /** The keys that the next transaction deletes. */
  private discarded: number[] = [];
  /** The bytes that are gathered or being stored. */
  private backlog = 0;
  /** The running transaction, which starts the next before it settles. It never rejects. */
  private storing: Promise<void> | undefined;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly claim: Claim,
    private readonly databaseId: number,
    private readonly access: Access,
  ) {
    this.nextKey = this.firstKey = jobKeys(claim.record.job ?? 0)[0];
  }

  newId(keys = 1): number {
    if (this.nextKey + keys > jobKeys(this.claim.record.job ?? 0)[1]) {
      throw new GraphError('limit-exceeded', 'The job writes too many blocks. Import the data in several parts.');
    }
    this.nextKey += keys;
    return this.nextKey - keys;
  }

  async add(bytes: Uint8Array, isBlock: boolean): Promise<BlobRef> {
    const { cache, task } = this.access;
    const id = this.newId(recordCount(bytes.length));
    const records = seal(bytes, seedOf(this.databaseId, id));
    const content = contentOf(records);
    cache.unstored.set(id, content);
    if (isBlock) cache.prime(id, content);
    this.gathered.push({ id, size: bytes.length, records });
    if ((this.backlog += bytes.length) >= SEND_BYTES) this.send();
    if (this.backlog >= BACKLOG_BYTES) await this.storing;
    if (task.due) await task.pause();
    return { id, size: bytes.length };
  }

  /** Deletes staged records. Those that are still waiting are never stored. */
  discard(keys: readonly number[]): void {
    const dead = new Set(keys);
    this.release(this.gathered.filter(({ id }) => dead.has(id)));
    this.gathered = this.gathered.filter(({ id }) => !dead.has(id));
    this.discarded = this.discarded.concat(keys);
  }

  /** Starts storing what has gathered, unless that is under way. It throws once storing has failed. */
  send(): void {
    if (this.failure) throw this.failure.error;
    if (this.storing || !(this.gathered.length || this.discarded.length)) return;
    this.storing = this.storeSome().then(
      () => {
        this.storing = undefined;
        this.send();
      },
      (error: unknown) => {
        this.storing = undefined;
        this.failure = { error };
      },
    );
  }

  /** Resolves when everything added is stored. */
  async flush(): Promise<void> {
    for (this.send(); this.storing; this.send()) await this.storing;
  }

  /** Gives up what is not stored yet. Resolves when nothing is being written any more, with or without success. */
  async stop(): Promise<void> {
    this.release(this.gathered.splice(0));
    this.discarded = [];
    await this.storing;
    this.release(this.gathered.splice(0));
  }

  private async storeSome(): Promise<void> {
    const { gathered } = this;
    let [count, bytes] = [0, 0];
    while (count < gathered.length && bytes < TRANSACTION_BYTES) bytes += gathered[count++].size;
    const blobs = gathered.splice(0, count);
    const ranges = toRanges(this.discarded.splice(0));
    try {
      this.access.task.throwIfAborted();
      await this.claim.write((writing) => {
        for (const range of ranges) writing.delete('blocks', ...range);
        for (const { id, records } of blobs) putRecords(writing, 'blocks', id, records);
      });
    } catch (error) {
      // The job may read them before it learns of the failure.
      this.gathered.unshift(...blobs);
      throw error;
    }
    this.release(blobs);
  }

  private release(blobs: readonly Staged[]): void {
    for (const { id, size } of blobs) {
      this.access.cache.unstored.delete(id);
      this.backlog -= size;
    }
  }
}
