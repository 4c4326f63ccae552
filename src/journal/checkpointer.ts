import { Mutex } from '../base/async.js';
import { hasCode } from '../base/errors.js';
import { Task } from '../base/task.js';
import { Job } from './flush-job.js';
import type { Journal } from './journal.js';
import type { Claims } from './leases.js';

export interface LogBounds {
  /** A checkpoint starts when the log passes either of these. They bound what opening has to read. */
  readonly logBytes: number;
  readonly logEntries: number;
  /** Commits larger than this go straight into blocks. */
  readonly directBytes: number;
}

/** Writers wait for a running checkpoint once the log is this many times over its bounds. */
const OVERRUN = 3;
/** Closing folds a log that is this full, so that the next opening finds little to read. */
const WORTH_FOLDING = 0.1;

/** Folds the log into blocks, in the background, whenever it has grown past its bounds. */
export class Checkpoints {
  /** Held by whoever in this tab is about to replace the manifest. */
  readonly mutex = new Mutex();
  private running: Promise<void> | undefined;
  /** How full the log has to be. After a failure, as on a full disk, it has to grow some more. */
  private threshold = 1;

  constructor(
    private readonly journal: Journal,
    private readonly claims: Claims,
    private readonly bounds: LogBounds,
    private readonly report: (error: unknown) => void,
  ) {}

  /** To be called after a commit. Returns something to wait for when the log is far behind. */
  consider(): Promise<void> | undefined {
    const { fullness } = this;
    if (fullness < this.threshold) return undefined;
    this.running ??= this.foldOrReport().finally(() => (this.running = undefined));
    return fullness > this.threshold + OVERRUN ? this.running : undefined;
  }

  /** Folds the whole log, and keeps none of it. */
  async foldNow(): Promise<void> {
    while (!(await this.fold(true)));
  }

  /** Waits for a running checkpoint, and with `fold` makes a last one if it is worth it. */
  async finish(fold: boolean): Promise<void> {
    await this.running;
    if (fold && this.fullness >= WORTH_FOLDING) await this.foldOrReport();
  }

  private get fullness(): number {
    const { tail } = this.journal;
    const bytes = tail.reduce((sum, entry) => sum + entry.bytes, 0);
    return Math.max(bytes / this.bounds.logBytes, tail.length / this.bounds.logEntries);
  }

  private async foldOrReport(): Promise<void> {
    try {
      await this.fold(false);
      this.threshold = 1;
    } catch (error) {
      this.threshold = Math.max(1, this.fullness + 0.5);
      this.report(error);
    }
  }

  /** False when another tab replaced the manifest first. */
  private fold(trim: boolean): Promise<boolean> {
    const { journal, claims } = this;
    return this.mutex.run(async () => {
      await claims.sweep();
      try {
        return await Job.run(journal, claims, new Task(), async (job) => {
          const base = await journal.sync();
          if (!trim && !journal.tail.length) return true;
          return (await job.publish(base, { kind: 'checkpoint', trim })) === 'done';
        });
      } catch (error) {
        if (hasCode(error, 'snapshot-expired')) return false;
        throw error;
      }
    });
  }
}
