import { GraphError } from '../base/errors.js';
import type { BlockSink } from '../posting/flush.js';
import type { ReadContext } from '../posting/run.js';
import { encodeEnvelope, envelopeContent, putRecords, recordCount, type BlockRef } from '../storage/envelope.js';
import type { Bytes } from '../storage/store.js';
import { jobKeys, toRanges } from './lease-table.js';
import type { Lease } from './leases.js';
import { seedOf } from './meta.js';

/** One transaction stores this much, which is enough for full speed and short enough not to hold up other tabs. */
const MAX_WRITE_BYTES = 5_000_000;
/** A gentle job stores this much at a time, which takes about 10 ms. Reads and commits queue behind each transaction. */
const GENTLE_WRITE_BYTES = 400_000;
/** Storing starts once this much has gathered, so that it runs beside the encoding of the rest. */
const MIN_WRITE_BYTES = 1_000_000;
/** How far the encoding of blocks may run ahead of their storing. */
const MAX_BACKLOG_BYTES = 24_000_000;

interface StagedBlock extends BlockRef {
  readonly records: readonly Bytes[];
}

/** Stores a job's blocks under its lease, in the background. Until a block is stored, the cache serves it. */
export class StagingArea implements BlockSink {
  readonly firstKey: number;
  nextKey: number;
  private queued: StagedBlock[] = [];
  /** The keys that the next transaction deletes. */
  private discarded: number[] = [];
  /** The bytes that are gathered or being stored. */
  private backlog = 0;
  /** The running transaction, which starts the next before it resolves. It never rejects. */
  private inFlight: Promise<void> | undefined;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly lease: Lease,
    private readonly databaseId: number,
    private readonly context: ReadContext,
    private readonly isGentle: () => boolean = () => false,
  ) {
    this.nextKey = this.firstKey = jobKeys(lease.record.job ?? 0)[0];
  }

  newId(keys = 1): number {
    if (this.nextKey + keys > jobKeys(this.lease.record.job ?? 0)[1]) {
      throw new GraphError('limit-exceeded', 'The job writes too many blocks. Import the data in several parts.');
    }
    this.nextKey += keys;
    return this.nextKey - keys;
  }

  async add(bytes: Uint8Array, mayCache = true): Promise<BlockRef> {
    const { cache, task } = this.context;
    const id = this.newId(recordCount(bytes.length));
    const records = encodeEnvelope(bytes, seedOf(this.databaseId, id));
    const content = envelopeContent(records);
    cache.dirty.set(id, content);
    if (mayCache) cache.prime(id, content);
    this.queued.push({ id, size: bytes.length, records });
    if ((this.backlog += bytes.length) >= MIN_WRITE_BYTES) this.startWriting();
    if (this.backlog >= MAX_BACKLOG_BYTES) await this.inFlight;
    if (task.shouldYield) await task.yield();
    return { id, size: bytes.length };
  }

  /** Deletes staged records. Those that are still waiting are never stored. */
  discard(keys: readonly number[]): void {
    const dead = new Set(keys);
    this.release(this.queued.filter(({ id }) => dead.has(id)));
    this.queued = this.queued.filter(({ id }) => !dead.has(id));
    this.discarded = this.discarded.concat(keys);
  }

  /** Starts storing what has gathered, unless that is under way. It throws once storing has failed. */
  startWriting(): void {
    if (this.failure) throw this.failure.error;
    if (this.inFlight || !(this.queued.length || this.discarded.length)) return;
    this.inFlight = this.writeQueued().then(
      () => {
        this.inFlight = undefined;
        this.startWriting();
      },
      (error: unknown) => {
        this.inFlight = undefined;
        this.failure = { error };
      },
    );
  }

  /** Resolves when everything added is stored. */
  async drain(): Promise<void> {
    for (this.startWriting(); this.inFlight; this.startWriting()) await this.inFlight;
  }

  /** Gives up what is not stored yet. Resolves when nothing is being written any more, with or without success. */
  async stop(): Promise<void> {
    this.release(this.queued.splice(0));
    this.discarded = [];
    await this.inFlight;
    this.release(this.queued.splice(0));
  }

  private async writeQueued(): Promise<void> {
    const { queued } = this;
    let [count, bytes] = [0, 0];
    const maxBytes = this.isGentle() ? GENTLE_WRITE_BYTES : MAX_WRITE_BYTES;
    while (count < queued.length && bytes < maxBytes) bytes += queued[count++].size;
    const blocks = queued.splice(0, count);
    const ranges = toRanges(this.discarded.splice(0));
    try {
      this.context.task.throwIfAborted();
      await this.lease.write((tx) => {
        for (const range of ranges) tx.delete('blocks', ...range);
        for (const { id, records } of blocks) putRecords(tx, 'blocks', id, records);
      });
    } catch (error) {
      // The job may read them before it learns of the failure.
      this.queued.unshift(...blocks);
      throw error;
    }
    this.release(blocks);
  }

  private release(blocks: readonly StagedBlock[]): void {
    for (const { id, size } of blocks) {
      this.context.cache.dirty.delete(id);
      this.backlog -= size;
    }
  }
}
