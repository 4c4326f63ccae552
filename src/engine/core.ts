import { Listeners } from '../base/async.js';
import { asGraphError, hasCode } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Parts } from '../base/parts.js';
import { Task } from '../base/task.js';
import type { DatabaseEvent } from '../contract/service.js';
import type { HistoryCommand, HistoryEvent } from '../contract/undo.js';
import type { Graph } from '../graph/graph.js';
import type { GraphReads } from '../graph/reads.js';
import { Checkpointer, type LogThresholds } from '../journal/checkpointer.js';
import { isStaleSnapshot } from '../journal/errors.js';
import type { Journal } from '../journal/journal.js';
import { LeaseManager, type Lease } from '../journal/leases.js';
import { graphOf, type Version } from '../journal/version.js';
import { Writer, type WriteTask } from '../journal/writer.js';
import { WriteIds } from '../sync/outbox.js';
import { QueryCache } from './read/query-cache.js';
import { RebuiltIndexes } from './read/stale-indexes.js';

/** Sizes that only tests change. */
export interface Tuning extends LogThresholds {
  /** What a bulk job holds in memory before it stages blocks. */
  readonly spillBytes: number;
}

export const DEFAULT_TUNING: Tuning = {
  logBytes: 750_000,
  logEntries: 400,
  directBytes: 1_500_000,
  spillBytes: 48_000_000,
};

/** Finds a blob that only a transaction or an undo step still has. `readFrom` looks for it in a snapshot. */
export type BlobHolder = (
  hash: string,
  readFrom: (graph: Graph) => Promise<Blob | undefined>,
) => Promise<Blob | undefined>;

/** Keeps the histories of a handle's undo managers. */
export interface UndoRecorder {
  /** The same write, which becomes a step when it commits. A transaction gives the uids that it has already taken. */
  record<T>(write: WriteTask<T>, newUids?: readonly number[]): WriteTask<T>;
  run(command: HistoryCommand, task: Task): Promise<boolean>;
}

/** The components of an open database that every kind of call needs. */
export class Core {
  readonly leases: LeaseManager;
  readonly checkpointer: Checkpointer;
  readonly writer: Writer;
  readonly queryCache: QueryCache;
  readonly blobHolders = new Set<BlobHolder>();
  readonly historyEvents = new Listeners<HistoryEvent>();
  readonly writeIds = new WriteIds();
  /** Set once the app has made an undo manager. */
  recorder: UndoRecorder | undefined;
  readonly rebuilt = new RebuiltIndexes(() => this.task());

  constructor(
    readonly journal: Journal,
    readonly limits: Limits,
    readonly parts: Parts,
    readonly tuning: Tuning,
    readonly events: Listeners<DatabaseEvent>,
  ) {
    this.leases = new LeaseManager(journal);
    this.checkpointer = new Checkpointer(journal, this.leases, tuning, (error) => this.report(error));
    this.writer = new Writer(journal, this.leases, this.checkpointer);
    this.queryCache = new QueryCache(limits);
  }

  task(signal?: AbortSignal): Task {
    const task = new Task(this.limits, signal, this.parts);
    task.throwIfAborted();
    return task;
  }

  /** Moves the database to the current format. If that cannot be stored now, reads go on, and the next write tries again. */
  async upgradeFormat(): Promise<void> {
    try {
      await this.journal.upgradeFormat();
    } catch (error) {
      if (!hasCode(error, 'quota-exceeded', 'storage-failed')) throw error;
    }
  }

  /** Notifies the app of a failure that no call is waiting for. */
  report(error: unknown): void {
    if (hasCode(error, 'closed', 'storage-cleared')) return;
    this.events.emit({ kind: 'error', error: asGraphError(error) });
  }

  /** Reads from one version. If another tab's checkpoint takes its blocks away, it starts again on the latest. */
  async read<T>(
    task: Task,
    work: (graph: Graph, version: Version) => Promise<T>,
    reads?: GraphReads,
    version = this.journal.current,
  ): Promise<T> {
    const { journal } = this;
    let lease: Lease | undefined;
    try {
      for (;;) {
        const pinned = version;
        journal.pin(pinned);
        try {
          const readable = this.rebuilt.areNeededBy(pinned, this.parts)
            ? await this.rebuilt.overlay(pinned, this.parts)
            : pinned;
          return await work(graphOf(readable, task, reads), pinned);
        } catch (error) {
          if (!isStaleSnapshot(error)) throw error;
          lease ??= await this.leases.tryAcquire(journal.current);
          version = await journal.catchUp();
        } finally {
          journal.unpin(pinned);
        }
      }
    } finally {
      if (lease) await lease.release();
    }
  }
}
