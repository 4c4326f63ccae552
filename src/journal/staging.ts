import { GraphError } from '../base/errors.js';
import type { BlockSink } from '../posting/rewrite.js';
import type { Access } from '../posting/run.js';
import { contentOf, putRecords, recordCount, seal, type BlobRef } from '../storage/blobs.js';
import type { Bytes } from '../storage/store.js';
import type { Claim } from './claims.js';
import { seedOf } from './documents.js';
import { jobKeys } from './ledger.js';

/** Staged in one transaction: enough for full speed, and over soon enough not to hold up other tabs. */
const TRANSACTION_BYTES = 3_000_000;
/** How far the encoding of blocks may run ahead of their storing. */
const BACKLOG_BYTES = 12_000_000;

/** Stores a job's blocks under its claim, in the background. */
export class Staging implements BlockSink {
  readonly firstKey: number;
  nextKey: number;
  private gathered: { id: number; records: Bytes[] }[] = [];
  private gatheredBytes = 0;
  private backlog = 0;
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
    if (isBlock) cache.prime(id, contentOf(records));
    this.gathered.push({ id, records });
    if ((this.gatheredBytes += bytes.length) >= TRANSACTION_BYTES) this.send();
    if (this.backlog >= BACKLOG_BYTES) await this.writing;
    if (task.due) await task.pause();
    return { id, size: bytes.length };
  }

  /** Starts storing what has gathered. */
  send(): void {
    const { gathered, gatheredBytes, claim } = this;
    if (!gathered.length) return;
    [this.gathered, this.gatheredBytes] = [[], 0];
    this.backlog += gatheredBytes;
    this.writing = this.writing.then(async () => {
      this.access.task.throwIfAborted();
      await claim.write((writing) => gathered.forEach(({ id, records }) => putRecords(writing, 'blocks', id, records)));
      this.backlog -= gatheredBytes;
    });
    // It is awaited later; until then a failure must not count as unhandled.
    this.writing.catch(() => undefined);
  }

  /** Resolves when everything added is stored. */
  flush(): Promise<void> {
    this.send();
    return this.writing;
  }

  /** Resolves when nothing is being written any more, with or without success. */
  idle(): Promise<void> {
    return this.writing.catch(() => undefined);
  }
}
