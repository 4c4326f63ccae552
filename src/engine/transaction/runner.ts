// Running a transaction's callback until it commits. The first run is optimistic. A second waits for the other reruns of
// this tab. From the third on, all other writers wait for it, in every tab, though never for long.

import { Mutex } from '../../base/async.js';
import { GraphError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Session, WriteOptions } from '../../contract/service.js';
import type { Lease } from '../../journal/leases.js';
import { acquirePriority, backOff } from '../../journal/writer-priority.js';
import type { WriteTask } from '../../journal/writer.js';
import type { Core } from '../core.js';
import { TransactionAttempt } from './attempt.js';

const FIRST_EXCLUSIVE_ATTEMPT = 2;
const MAX_ATTEMPTS = 7;
/** How long others wait for a rerun, beyond twice what the callback has taken before. It doubles with each run. */
const PRIORITY_TIMEOUT_MS = 100;

/** A rerun's precedence over other writers. */
interface RetryPriority {
  commit(write: WriteTask<boolean>): Promise<boolean>;
  end(): void;
}

export class TransactionRunner {
  private readonly retryMutex = new Mutex();

  constructor(
    private readonly core: Core,
    private readonly checkWritable: () => void,
  ) {}

  async run<T>(work: (session: Session) => Promise<T>, task: Task, options: WriteOptions = {}): Promise<T> {
    const { journal, leases } = this.core;
    let lease: Lease | undefined;
    let usualMs = 0;
    try {
      for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        const priority = await this.acquireRetryPriority(attempt, 2 * usualMs + PRIORITY_TIMEOUT_MS * 2 ** attempt);
        let transaction: TransactionAttempt | undefined;
        try {
          await journal.catchUp();
          task.throwIfAborted();
          const start = performance.now();
          transaction = new TransactionAttempt(this.core, journal.current, task.signal, this.checkWritable, options);
          const outcome = await runCallback(transaction, work, task);
          if (attempt < FIRST_EXCLUSIVE_ATTEMPT) usualMs = Math.max(usualMs, performance.now() - start);
          if (transaction.isStale) {
            lease ??= await leases.tryAcquire(journal.current);
          } else if ('error' in outcome) throw outcome.error;
          else if (!outcome.write || (await priority.commit(outcome.write))) return outcome.result;
        } finally {
          transaction?.dispose();
          priority.end();
        }
      }
    } finally {
      if (lease) await lease.release();
    }
    const hint = 'Does the callback itself write through db rather than tx?';
    throw new GraphError('conflict', `What the transaction read changed during each of ${MAX_ATTEMPTS} runs. ${hint}`);
  }

  /** The priority lapses after `timeoutMs`, since the callback may be waiting for one of the writers that wait for it. */
  private async acquireRetryPriority(attempt: number, timeoutMs: number): Promise<RetryPriority> {
    const { writer, journal } = this.core;
    const releases: (() => unknown)[] = [];
    const end = () => {
      for (const one of releases.splice(0).reverse()) one();
    };
    try {
      if (attempt > 0) releases.push(await this.retryMutex.acquire());
      if (attempt >= FIRST_EXCLUSIVE_ATTEMPT) {
        await backOff(attempt);
        releases.push(await writer.lock());
        releases.push(await acquirePriority(journal));
      }
    } catch (error) {
      end();
      throw error;
    }
    const timer = releases.length ? setTimeout(end, timeoutMs) : undefined;
    releases.push(() => clearTimeout(timer));
    return {
      end,
      commit: (write) => {
        clearTimeout(timer);
        return attempt >= FIRST_EXCLUSIVE_ATTEMPT && releases.length
          ? writer.commitLocked(write)
          : writer.submit(write);
      },
    };
  }
}

async function runCallback<T>(
  transaction: TransactionAttempt,
  work: (session: Session) => Promise<T>,
  task: Task,
): Promise<{ result: T; write: WriteTask<boolean> | undefined } | { error: unknown }> {
  try {
    const result = await task.race(work(transaction));
    return { result, write: await transaction.finish() };
  } catch (error) {
    return { error };
  }
}
