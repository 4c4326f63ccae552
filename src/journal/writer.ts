import { Mutex } from '../base/async.js';
import { Task, yieldToEvents } from '../base/task.js';
import { Graph, type GraphState } from '../graph/graph.js';
import { Draft } from '../mutation/draft.js';
import type { Checkpointer } from './checkpointer.js';
import { isStaleSnapshot, storageCleared } from './errors.js';
import { FlushJob } from './flush-job.js';
import { sameCommit, type CommitOutcome, type Journal, type PreparedCommit } from './journal.js';
import type { StagedBlobs } from './lease-table.js';
import type { LeaseManager } from './leases.js';
import { loggedSize } from './log.js';
import type { Version } from './version.js';
import { commitWithRetry } from './writer-priority.js';

/** In a larger group, the first write would wait too long for the last. */
const MAX_GROUP_SIZE = 1000;

/** Something to commit. It is executed again whenever another tab turns out to have committed first. */
export interface WriteTask<T> {
  readonly task: Task;
  /** Stored with the commit, and given to those who follow it. */
  readonly origin?: string | undefined;
  /** The blobs that the write may store. Such a write shares no transaction, since losing their lease would fail it. */
  readonly blobs?: StagedBlobs | undefined;
  /** The draft starts from `base` with the `earlier` commits of the same group applied. */
  execute(draft: Draft, base: Version, earlier: readonly PreparedCommit[]): Promise<T>;
  /** Called once the last execution is stored, before any later write starts, unless it changed nothing. */
  onCommitted?(): void;
}

interface QueuedWrite<T = unknown> {
  readonly write: WriteTask<T>;
  readonly databaseId: number;
  resolve(result: T): void;
  reject(error: unknown): void;
}

/** The outcome of executing some writes, whose replies are held back until the commits are stored. */
interface CommitAttempt {
  readonly commits: PreparedCommit[];
  /** The write that made each of the commits. */
  readonly writes: WriteTask<unknown>[];
  /** One for each write, with about how many bytes it has stored. */
  readonly replies: { readonly bytes: number; readonly send: () => void }[];
  bytes: number;
  /** True if at least one write succeeded. Its answer may hold the uid of a new node, even one without facts. */
  succeeded: boolean;
  /** The job that stages blocks. It starts as soon as a write is too large for the log. */
  job?: FlushJob | undefined;
}

/** This tab's writes, in order. Those that wait together are committed in one storage transaction. */
export class Writer {
  private readonly mutex = new Mutex();
  private openGroup: QueuedWrite[] | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
    private readonly checkpointer: Checkpointer,
  ) {}

  submit<T>(write: WriteTask<T>): Promise<T> {
    if (!this.openGroup) {
      const group: QueuedWrite[] = (this.openGroup = []);
      void this.mutex.run(() => {
        if (this.openGroup === group) this.openGroup = undefined;
        return this.commitAll(group);
      });
    }
    return this.join(this.openGroup, write);
  }

  /** Waits for the writes submitted so far, and keeps later ones waiting until the returned function is called. */
  lock(): Promise<() => void> {
    this.openGroup = undefined;
    return this.mutex.acquire();
  }

  /** Commits at once. Only for whoever has the `lock`. */
  commitLocked<T>(write: WriteTask<T>): Promise<T> {
    const group: QueuedWrite[] = [];
    const result = this.join(group, write);
    void this.commitAll(group);
    return result;
  }

  private join<T>(group: QueuedWrite[], write: WriteTask<T>): Promise<T> {
    const { databaseId } = this.journal.current.generation;
    return new Promise((resolve, reject) => group.push({ write, databaseId, resolve, reject }));
  }

  private async commitAll(group: QueuedWrite[]): Promise<void> {
    while (group.length) {
      let attempt: CommitAttempt | undefined;
      try {
        await commitWithRetry(this.journal, async () => {
          const base = this.journal.current;
          this.journal.pin(base);
          try {
            attempt = await this.execute(base, group);
            return attempt ? await this.store(base, attempt, group[0].write) : 'conflict';
          } finally {
            this.journal.unpin(base);
            if (attempt?.job) await attempt.job.end();
          }
        });
        if (attempt) this.reply(attempt);
      } catch (error) {
        for (const { reject } of group.slice(0, attempt?.replies.length)) reject(error);
      }
      group.splice(0, attempt?.replies.length ?? group.length);
      if (this.checkpointer.isStarved) await yieldToEvents();
    }
  }

  /** While checkpoints are far behind, large writes are answered late. That slows a loader and holds up nobody else. */
  private reply({ writes, replies }: CommitAttempt): void {
    const { checkpointer } = this;
    for (const write of writes) write.onCommitted?.();
    const backlog = checkpointer.afterCommit(replies.some(({ bytes }) => checkpointer.isLarge(bytes)));
    for (const { bytes, send } of replies) {
      if (backlog && checkpointer.isLarge(bytes)) void backlog.then(send);
      else send();
    }
  }

  /** Executes as many of the writes as fit in one go. Undefined when `base` has gone stale. */
  private async execute(base: Version, group: readonly QueuedWrite[]): Promise<CommitAttempt | undefined> {
    const attempt: CommitAttempt = { commits: [], writes: [], replies: [], bytes: 0, succeeded: false };
    let state: GraphState = base;
    for (const { write, databaseId, resolve, reject } of group) {
      if (attempt.replies.length && (write.blobs ?? group[0].write.blobs)) break;
      const draft = new Draft(new Graph(state, base.generation.cache, write.task));
      draft.maybeFlush = () => this.flushEarly(draft, attempt);
      try {
        if (this.journal.refusal) throw this.journal.refusal;
        if (databaseId !== base.generation.databaseId) throw storageCleared();
        write.task.throwIfAborted();
        const result = await write.execute(draft, base, attempt.commits);
        write.task.throwIfAborted();
        const catalogChange = draft.catalog.changeSince(state.catalog);
        const bytes = loggedSize(draft.batch, this.checkpointer.maxLoggedBytes);
        if (draft.batch.length || catalogChange) {
          state = draft.state;
          attempt.commits.push({ catalogChange, batch: draft.batch, origin: write.origin, state });
          attempt.writes.push(write);
          attempt.bytes += bytes;
        }
        attempt.succeeded = true;
        attempt.replies.push({ bytes, send: () => resolve(result) });
      } catch (error) {
        await attempt.job?.end();
        attempt.job = undefined;
        if (isStaleSnapshot(error)) return undefined;
        attempt.replies.push({ bytes: 0, send: () => reject(error) });
      }
      if (!this.checkpointer.fitsInLog(attempt.bytes) || attempt.replies.length === MAX_GROUP_SIZE) break;
    }
    return attempt;
  }

  private async flushEarly(draft: Draft, attempt: CommitAttempt): Promise<void> {
    const { checkpointer } = this;
    if (!attempt.job && checkpointer.fitsInLog(loggedSize(draft.batch, checkpointer.maxLoggedBytes))) return;
    const job = await this.jobOf(attempt, attempt.replies.length ? new Task() : draft.graph.task);
    await job.flushAhead(draft.state.snapshot);
  }

  /** One write's signal may stop the job only if no other write shares it. */
  private async jobOf(attempt: CommitAttempt, task: Task): Promise<FlushJob> {
    return (attempt.job ??= await FlushJob.start(this.journal, this.leases, task));
  }

  private async store(
    base: Version,
    attempt: CommitAttempt,
    { task, blobs }: WriteTask<unknown>,
  ): Promise<CommitOutcome> {
    const { journal } = this;
    const { commits, replies, bytes } = attempt;
    // A refusal, or a condition that did not hold, is only right if it saw the latest commit.
    if (!commits.length) return journal.confirmLatest(base, attempt.succeeded);
    if (this.checkpointer.fitsInLog(bytes)) return journal.append(base, commits, blobs);
    const job = await this.jobOf(attempt, replies.length === 1 ? task : new Task());
    return this.checkpointer.exclusively(async () => {
      const latest = await journal.catchUp();
      if (!sameCommit(latest, base)) return 'conflict';
      if (latest.generation === base.generation) return job.publish(base, { kind: 'commits', commits }, blobs);
      // Only the blocks have changed, so the same postings go over the new ones.
      let { snapshot } = latest;
      const rebased = commits.map((commit) => {
        snapshot = snapshot.apply(commit.batch);
        return { ...commit, state: { catalog: commit.state.catalog, snapshot } };
      });
      return job.publish({ ...latest, uids: base.uids }, { kind: 'commits', commits: rebased }, blobs);
    });
  }
}
