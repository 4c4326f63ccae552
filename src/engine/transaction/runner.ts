// Running a transaction's callback until it commits. The first run is optimistic. A second waits for the other reruns of
// this tab. From the third on, all other writers wait for it, in every tab, though never for long.

import { Mutex } from '../../base/async.js';
import { GraphError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Session } from '../../contract/service.js';
import type { Claim } from '../../journal/leases.js';
import { backOff, takeTurn } from '../../journal/writer-priority.js';
import type { Write } from '../../journal/writer.js';
import type { Core } from '../core.js';
import { Transaction } from './attempt.js';

const FIRST_EXCLUSIVE_RUN = 2;
const MOST_RUNS = 7;
/** How long others wait for a rerun, beyond twice what the callback has taken before. It doubles with each run. */
const PATIENCE_MS = 100;

/** A rerun's precedence over other writers. */
interface Precedence {
  commit(write: Write<boolean>): Promise<boolean>;
  end(): void;
}

export class Transactions {
  private readonly reruns = new Mutex();

  constructor(
    private readonly core: Core,
    private readonly checkWritable: () => void,
  ) {}

  async run<T>(work: (session: Session) => Promise<T>, task: Task): Promise<T> {
    const { journal, claims } = this.core;
    let claim: Claim | undefined;
    let usualMs = 0;
    try {
      for (let run = 0; run < MOST_RUNS; run++) {
        const precedence = await this.precedence(run, 2 * usualMs + PATIENCE_MS * 2 ** run);
        let transaction: Transaction | undefined;
        try {
          await journal.sync();
          task.throwIfAborted();
          const start = performance.now();
          transaction = new Transaction(this.core, journal.current, task.signal, this.checkWritable);
          const outcome = await settle(transaction, work, task);
          if (run < FIRST_EXCLUSIVE_RUN) usualMs = Math.max(usualMs, performance.now() - start);
          if (transaction.missedBlock && (await this.core.isOutdated(transaction.base))) {
            claim ??= await claims.tryTake(journal.current);
          } else if ('error' in outcome) throw outcome.error;
          else if (!outcome.write || (await precedence.commit(outcome.write))) return outcome.result;
        } finally {
          transaction?.dispose();
          precedence.end();
        }
      }
    } finally {
      if (claim) await claim.release();
    }
    const hint = 'Does the callback itself write through db rather than tx?';
    throw new GraphError('conflict', `What the transaction read changed during each of ${MOST_RUNS} runs. ${hint}`);
  }

  /** It lapses after `patience`, since the callback may be waiting for one of the writers that wait for it. */
  private async precedence(run: number, patience: number): Promise<Precedence> {
    const { writer, journal } = this.core;
    const ends: (() => unknown)[] = [];
    const end = () => {
      for (const one of ends.splice(0).reverse()) one();
    };
    try {
      if (run > 0) ends.push(await this.reruns.acquire());
      if (run >= FIRST_EXCLUSIVE_RUN) {
        await backOff(run);
        ends.push(await writer.hold());
        ends.push(await takeTurn(journal));
      }
    } catch (error) {
      end();
      throw error;
    }
    const timer = ends.length ? setTimeout(end, patience) : undefined;
    ends.push(() => clearTimeout(timer));
    return {
      end,
      commit: (write) => {
        clearTimeout(timer);
        return run >= FIRST_EXCLUSIVE_RUN && ends.length ? writer.commitHeld(write) : writer.submit(write);
      },
    };
  }
}

async function settle<T>(
  transaction: Transaction,
  work: (session: Session) => Promise<T>,
  task: Task,
): Promise<{ result: T; write: Write<boolean> | undefined } | { error: unknown }> {
  try {
    const result = await task.race(work(transaction));
    return { result, write: await transaction.finish() };
  } catch (error) {
    return { error };
  }
}
