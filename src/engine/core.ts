import type { Listeners } from '../base/async.js';
import { asGraphError, hasCode } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { Task } from '../base/task.js';
import type { DatabaseEvent } from '../contract/service.js';
import type { Graph } from '../graph/graph.js';
import type { GraphReads } from '../graph/reads.js';
import { Checkpoints, type LogBounds } from '../journal/checkpointer.js';
import { storageCleared, type Journal } from '../journal/journal.js';
import { Claims, type Claim } from '../journal/leases.js';
import { graphOf, type Version } from '../journal/version.js';
import { Writer } from '../journal/writer.js';
import { Queries } from './read/query-cache.js';
import { RebuiltIndexes } from './read/stale-indexes.js';

/** Sizes that only tests change. */
export interface Tuning extends LogBounds {
  /** What a bulk job holds in memory before it stages blocks. */
  readonly spillBytes: number;
}

export const DEFAULT_TUNING: Tuning = {
  logBytes: 750_000,
  logEntries: 400,
  directBytes: 1_500_000,
  spillBytes: 48_000_000,
};

/** The parts of an open database that every kind of call needs. */
export class Core {
  readonly claims: Claims;
  readonly checkpoints: Checkpoints;
  readonly writer: Writer;
  readonly queries: Queries;
  readonly rebuilt = new RebuiltIndexes(
    () => this.task(),
    (version) => this.isOutdated(version),
  );

  constructor(
    readonly journal: Journal,
    readonly limits: Limits,
    readonly tuning: Tuning,
    readonly events: Listeners<DatabaseEvent>,
  ) {
    this.claims = new Claims(journal);
    this.checkpoints = new Checkpoints(journal, this.claims, tuning, (error) => this.report(error));
    this.writer = new Writer(journal, this.claims, this.checkpoints, tuning);
    this.queries = new Queries(limits);
  }

  task(signal?: AbortSignal): Task {
    const task = new Task(this.limits, signal);
    task.throwIfAborted();
    return task;
  }

  /** Tells the app of a failure that no call is waiting for. */
  report(error: unknown): void {
    if (hasCode(error, 'closed', 'storage-cleared')) return;
    this.events.emit({ kind: 'error', error: asGraphError(error) });
  }

  /** Reads from one version. If another tab's checkpoint takes its blocks away, it starts again on the latest. */
  async read<T>(
    task: Task,
    work: (graph: Graph, version: Version) => Promise<T>,
    newReads?: () => GraphReads,
    version = this.journal.current,
  ): Promise<T> {
    const { journal } = this;
    let claim: Claim | undefined;
    try {
      for (;;) {
        const pinned = version;
        journal.pin(pinned);
        try {
          const readable = this.rebuilt.areNeededBy(pinned) ? await this.rebuilt.layOver(pinned) : pinned;
          return await work(graphOf(readable, task, newReads?.()), pinned);
        } catch (error) {
          if (!hasCode(error, 'corrupt')) throw error;
          claim ??= await this.claims.tryTake(journal.current);
          if (!(await this.isOutdated(pinned))) throw error;
          version = journal.current;
        } finally {
          journal.unpin(pinned);
        }
      }
    } finally {
      if (claim) await claim.release();
    }
  }

  /** Whether blocks that `version` misses may simply have been replaced, rather than damaged. */
  async isOutdated({ generation }: Version): Promise<boolean> {
    const latest = (await this.journal.sync()).generation;
    if (latest.databaseId !== generation.databaseId) throw storageCleared();
    return latest.number !== generation.number;
  }
}
