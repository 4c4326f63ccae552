import { Mutex } from '../base/async.js';
import { hasCode } from '../base/errors.js';
import { Task } from '../base/task.js';
import { Graph, type GraphState } from '../graph/graph.js';
import { Draft } from '../mutation/draft.js';
import type { Checkpoints, LogBounds } from './checkpointer.js';
import { Job } from './flush-job.js';
import { sameCommit, storageCleared, type Journal, type Outcome, type Prepared } from './journal.js';
import type { Claims } from './leases.js';
import { loggedSize } from './log.js';
import type { Version } from './version.js';
import { untilDone } from './writer-priority.js';

/** More than this would make the first of them wait too long for the last. */
const MOST_IN_GROUP = 1000;

/** Something to commit. It is executed again whenever another tab turns out to have committed first. */
export interface Write<T> {
  readonly task: Task;
  /** The draft starts from `base` with the `earlier` commits of the same group applied. */
  execute(draft: Draft, base: Version, earlier: readonly Prepared[]): Promise<T>;
}

interface Waiting<T = unknown> {
  readonly write: Write<T>;
  readonly databaseId: number;
  resolve(result: T): void;
  reject(error: unknown): void;
}

/** The outcome of executing some writes, none of which may be told until the commits are stored. */
interface Attempt {
  readonly commits: Prepared[];
  readonly replies: (() => void)[];
  bytes: number;
  /** Whether any write did. Its answer may hold the uid of a new node, even one without facts. */
  succeeded: boolean;
  /** Started by a write as soon as it is too large for the log. */
  job?: Job | undefined;
}

/** This tab's writes, in order. Those that wait together are committed in one storage transaction. */
export class Writer {
  private readonly gate = new Mutex();
  private gathering: Waiting[] | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly claims: Claims,
    private readonly checkpoints: Checkpoints,
    private readonly bounds: LogBounds,
  ) {}

  submit<T>(write: Write<T>): Promise<T> {
    if (!this.gathering) {
      const group: Waiting[] = (this.gathering = []);
      void this.gate.run(() => {
        if (this.gathering === group) this.gathering = undefined;
        return this.commitAll(group);
      });
    }
    return this.join(this.gathering, write);
  }

  /** Waits for the writes submitted so far, and keeps later ones waiting until the returned function is called. */
  hold(): Promise<() => void> {
    this.gathering = undefined;
    return this.gate.acquire();
  }

  /** Commits at once. Only for whoever has the `hold`. */
  commitHeld<T>(write: Write<T>): Promise<T> {
    const group: Waiting[] = [];
    const result = this.join(group, write);
    void this.commitAll(group);
    return result;
  }

  private join<T>(group: Waiting[], write: Write<T>): Promise<T> {
    const { databaseId } = this.journal.current.generation;
    return new Promise((resolve, reject) => group.push({ write, databaseId, resolve, reject }));
  }

  private async commitAll(group: Waiting[]): Promise<void> {
    while (group.length) {
      let attempt: Attempt | undefined;
      try {
        await untilDone(this.journal, async () => {
          const base = this.journal.current;
          this.journal.pin(base);
          try {
            attempt = await this.execute(base, group);
            return attempt ? await this.store(base, attempt, group[0].write.task) : 'moved';
          } finally {
            this.journal.unpin(base);
            if (attempt?.job) await attempt.job.end();
          }
        });
        for (const reply of attempt?.replies ?? []) reply();
      } catch (error) {
        for (const { reject } of group.slice(0, attempt?.replies.length)) reject(error);
      }
      group.splice(0, attempt?.replies.length ?? group.length);
      const backlog = this.checkpoints.consider();
      if (backlog) await backlog;
    }
  }

  /** Executes as many of the writes as fit in one go. Undefined when `base` has lost its blocks. */
  private async execute(base: Version, group: readonly Waiting[]): Promise<Attempt | undefined> {
    const attempt: Attempt = { commits: [], replies: [], bytes: 0, succeeded: false };
    let state: GraphState = base;
    for (const { write, databaseId, resolve, reject } of group) {
      const draft = new Draft(new Graph(state, base.generation.cache, write.task));
      draft.onGrown = () => this.storeEarly(draft, attempt);
      try {
        if (databaseId !== base.generation.databaseId) throw storageCleared();
        write.task.throwIfAborted();
        const result = await write.execute(draft, base, attempt.commits);
        write.task.throwIfAborted();
        const predicates = draft.catalog.changedSince(state.catalog);
        if (draft.batch.length || predicates.length) {
          attempt.commits.push({ predicates, batch: draft.batch, state: (state = draft.state) });
          attempt.bytes += loggedSize(draft.batch, this.bounds.directBytes);
        }
        attempt.succeeded = true;
        attempt.replies.push(() => resolve(result));
      } catch (error) {
        await attempt.job?.end();
        attempt.job = undefined;
        if (hasCode(error, 'corrupt') && (await this.journal.sync()).generation !== base.generation) return undefined;
        attempt.replies.push(() => reject(error));
      }
      if (attempt.bytes > this.bounds.directBytes || attempt.replies.length === MOST_IN_GROUP) break;
    }
    return attempt;
  }

  private async storeEarly(draft: Draft, attempt: Attempt): Promise<void> {
    if (!attempt.job && loggedSize(draft.batch, this.bounds.directBytes) <= this.bounds.directBytes) return;
    const job = await this.jobOf(attempt, attempt.replies.length ? new Task() : draft.graph.task);
    await job.prepare(draft.state.snapshot);
  }

  /** One write's signal may stop the job only if no other write shares it. */
  private async jobOf(attempt: Attempt, task: Task): Promise<Job> {
    return (attempt.job ??= await Job.start(this.journal, this.claims, task));
  }

  private async store(base: Version, attempt: Attempt, first: Task): Promise<Outcome> {
    const { journal } = this;
    const { commits, replies, bytes } = attempt;
    // A refusal, or a condition that did not hold, is only right if it saw the latest commit.
    if (!commits.length) return journal.confirm(base, attempt.succeeded);
    if (bytes <= this.bounds.directBytes) return journal.append(base, commits);
    const job = await this.jobOf(attempt, replies.length === 1 ? first : new Task());
    return this.checkpoints.mutex.run(async () => {
      const latest = await journal.sync();
      if (!sameCommit(latest, base)) return 'moved';
      if (latest.generation === base.generation) return job.publish(base, { kind: 'commits', commits });
      // Only the blocks have changed, so the same postings go over the new ones.
      let { snapshot } = latest;
      const moved = commits.map((commit) => {
        snapshot = snapshot.apply(commit.batch);
        return { ...commit, state: { catalog: commit.state.catalog, snapshot } };
      });
      return job.publish({ ...latest, uids: base.uids }, { kind: 'commits', commits: moved });
    });
  }
}
