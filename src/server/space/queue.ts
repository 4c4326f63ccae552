// The one way to write to a space. Jobs wait in a queue, and those that have gathered run in order on one draft, which is
// then stamped and committed.
//
// Invariants:
// 1. A commit holds its changes, their stamps, the receipts and the new head together.
// 2. No job is answered before its commit is on disk, nor a refusal before it is known to have seen the latest state.
// 3. With a back end, the commit is stored there first. If another server got in between, the whole group runs again.

import { GraphError, hasCode } from '../../base/errors.js';
import { yieldToEvents } from '../../base/task.js';
import { isStaleSnapshot, outcomeUnknown } from '../../journal/errors.js';
import { backOff } from '../../journal/writer-priority.js';
import type { Draft } from '../../mutation/draft.js';
import type { SpaceDatabase } from './database.js';
import { readStampedRecords } from './delta.js';
import { writeEntries } from './entries.js';
import { extendHistory, newPoint, readSpaceHead, type HistoryPoint } from './history.js';
import { MovedReceipts } from './receipts.js';
import { stampChanges, type StampBase } from './stamp-changes.js';
import { writeStamps } from './stamps.js';

/** A group takes no more jobs once it has this many writes, so that the first does not wait long for the last. */
const MAX_GROUP_WRITES = 2000;
const MAX_ATTEMPTS = 50;

/** What the jobs of one commit share. */
export interface WriteGroup {
  readonly draft: Draft;
  readonly receipts: MovedReceipts;
}

/** It may run more than once. If it throws, it must have left the group as it was. */
export type SpaceJob<T> = (group: WriteGroup) => Promise<T>;

interface QueuedJob {
  readonly run: SpaceJob<unknown>;
  readonly writes: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** One run of a group. */
interface GroupAttempt {
  /** Sends each job its outcome. */
  readonly replies: (() => void)[];
  readonly base: HistoryPoint;
  readonly head: HistoryPoint;
}

/** Rolls the cache's transaction back. */
class Overtaken extends Error {}

export class WriteQueue {
  private readonly waiting: QueuedJob[] = [];
  private draining: Promise<void> | undefined;
  private isClosed = false;

  constructor(private readonly database: SpaceDatabase) {}

  /** `writes` is about how many writes the job makes. */
  submit<T>(run: SpaceJob<T>, writes = 1): Promise<T> {
    if (this.isClosed) return Promise.reject(new GraphError('closed', 'The space is closed.'));
    const result = new Promise<T>((resolve, reject) => this.waiting.push({ run, writes, resolve, reject }));
    this.draining ??= this.drain();
    return result;
  }

  /** Takes no more jobs, and finishes those that it has. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.draining;
  }

  private async drain(): Promise<void> {
    while (this.waiting.length) {
      // A commit to a file blocks the thread. The requests that arrived meanwhile are read now, and so join the group.
      await yieldToEvents();
      let count = 0;
      for (let writes = 0; count < this.waiting.length && writes < MAX_GROUP_WRITES;)
        writes += this.waiting[count++].writes;
      const jobs = this.waiting.splice(0, count);
      try {
        for (const reply of await this.commit(jobs)) reply();
      } catch (error) {
        for (const { reject } of jobs) reject(error);
      }
    }
    this.draining = undefined;
  }

  private async commit(jobs: readonly QueuedJob[]): Promise<GroupAttempt['replies']> {
    const { database } = this;
    const { backend } = database;
    for (let attempts = 1; attempts <= MAX_ATTEMPTS; attempts++) {
      const attempt = await this.tryCommit(jobs);
      if (attempt && (!backend || attempt.head !== attempt.base)) return attempt.replies;
      if (attempts > 1) await backOff(attempts);
      await backend?.catchUp();
      // A group that changed nothing was not checked by the back end, so it stands only if there was nothing to catch up.
      if (attempt && (await database.read(readSpaceHead)).tag === attempt.base.tag) return attempt.replies;
    }
    throw new GraphError('conflict', `Other servers got in first ${MAX_ATTEMPTS} times. Nothing was written.`);
  }

  /** Undefined if another server has committed first. */
  private async tryCommit(jobs: readonly QueuedJob[]): Promise<GroupAttempt | undefined> {
    const { core, backend, app } = this.database;
    let isPublished = false;
    const execute = async (draft: Draft): Promise<GroupAttempt> => {
      if (isPublished) throw new GraphError('conflict', 'Another process has written to the cache of this server.');
      const { graph } = draft;
      const base = await readSpaceHead(graph);
      const start: StampBase = { graph, counter: base.counter, firstNewUid: core.journal.uids.free.next };
      const receipts = new MovedReceipts(graph);
      const replies = await runJobs(jobs, { draft, receipts });

      const stamps = await stampChanges(start, draft, app.schema);
      if (!stamps.length && !receipts.entries.size) return { replies, base, head: base };
      const head = newPoint(base.counter + Math.max(1, stamps.length));
      const entries = Array.from(receipts.entries, ([name, text]) => ({ name, stamp: head.counter, text }));
      await writeStamps(draft, stamps);
      writeEntries(draft, entries);
      extendHistory(draft, [head], head);
      if (backend) {
        const records = await readStampedRecords(draft.graph, app.schema, stamps);
        isPublished = await backend.commit(base, { records, entries, commits: [head], head });
        if (!isPublished) throw new Overtaken();
      }
      return { replies, base, head };
    };
    try {
      return await core.writer.submit({ task: core.task(), execute });
    } catch (error) {
      if (error instanceof Overtaken) return undefined;
      throw isPublished && !hasCode(error, 'outcome-unknown') ? outcomeUnknown(error) : error;
    }
  }
}

async function runJobs(jobs: readonly QueuedJob[], group: WriteGroup): Promise<GroupAttempt['replies']> {
  const { task } = group.draft.graph;
  const replies: GroupAttempt['replies'] = [];
  for (const { run, resolve, reject } of jobs) {
    try {
      const result = await run(group);
      replies.push(() => resolve(result));
    } catch (error) {
      if (isStaleSnapshot(error)) throw error;
      replies.push(() => reject(error));
    }
    if (task.shouldYield) await task.yield();
  }
  return replies;
}
