import { GraphError } from '../base/errors.js';
import type { BlockSink } from '../posting/rewrite.js';
import type { Access } from '../posting/run.js';
import { contentOf, putRecords, recordCount, seal, type BlobRef } from '../storage/blobs.js';
import type { Bytes } from '../storage/store.js';
import type { Claim } from './claims.js';
import { seedOf } from './documents.js';
import { jobKeys, toRanges } from './ledger.js';

/** Staged in one transaction: enough for full speed, and over soon enough not to hold up other tabs. */
const TRANSACTION_BYTES = 3_000_000;
/** Storing starts once this much has gathered, so that it runs beside the encoding of the rest. */
const SEND_BYTES = 1_000_000;
/** How far the encoding of blocks may run ahead of their storing. */
const BACKLOG_BYTES = 24_000_000;

/** Stores a job's blocks under its claim, in the background. */
export class Staging implements BlockSink {
  readonly firstKey: number;
  nextKey: number;
  private readonly gathered: (BlobRef & { records: Bytes[] })[] = [];
  /** The bytes that are gathered or being stored. */
  private backlog = 0;
  private isSending = false;
  private onStored: (() => void) | undefined;
  private writing: Promise<void> = Promise.resolve();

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
    if (this.backlog >= BACKLOG_BYTES)
      await Promise.race([this.writing, new Promise<void>((resolve) => (this.onStored = resolve))]);
    if (task.due) await task.pause();
    return { id, size: bytes.length };
  }

  /** Starts storing what has gathered. What gathers while an earlier transaction runs goes into one. */
  send(): void {
    if (this.isSending || !this.gathered.length) return;
    this.isSending = true;
    this.enqueue(() => this.store());
  }

  /** Deletes staged records, once all that has been sent is stored. */
  discard(keys: readonly number[]): void {
    this.enqueue(() =>
      this.claim.write((writing) => toRanges(keys).forEach((range) => writing.delete('blocks', ...range))),
    );
  }

  /** Resolves when everything added is stored. */
  flush(): Promise<void> {
    this.send();
    return this.writing;
  }

  /** Gives up what is not stored yet. Resolves when nothing is being written any more, with or without success. */
  async stop(): Promise<void> {
    this.gathered.length = 0;
    await this.writing.catch(() => undefined);
    for (let id = this.firstKey; id < this.nextKey; id++) this.access.cache.unstored.delete(id);
  }

  private enqueue(step: () => Promise<void>): void {
    this.writing = this.writing.then(step);
    // It is awaited later; until then a failure must not count as unhandled.
    this.writing.catch(() => undefined);
  }

  private async store(): Promise<void> {
    const { gathered, claim } = this;
    while (gathered.length) {
      this.access.task.throwIfAborted();
      let [count, bytes] = [0, 0];
      while (count < gathered.length && bytes < TRANSACTION_BYTES) bytes += gathered[count++].size;
      const blobs = gathered.splice(0, count);
      await claim.write((writing) => blobs.forEach(({ id, records }) => putRecords(writing, 'blocks', id, records)));
      for (const { id } of blobs) this.access.cache.unstored.delete(id);
      this.backlog -= bytes;
      this.onStored?.();
    }
    this.isSending = false;
  }
}
