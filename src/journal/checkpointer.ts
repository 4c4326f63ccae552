import { Mutex } from '../base/async.js';
import { Task } from '../base/task.js';
import { isStaleSnapshot } from './errors.js';
import { FlushJob } from './flush-job.js';
import type { Journal } from './journal.js';
import type { LeaseManager } from './leases.js';

export interface LogThresholds {
  /** A checkpoint starts when the log passes either of these. They bound what opening has to read. */
  readonly logBytes: number;
  readonly logEntries: number;
  /** Commits larger than this go straight into blocks. */
  readonly directBytes: number;
}

/** Writers wait for a running checkpoint once the log is this many times over its bounds. */
const WRITE_STALL_FILL = 3;
/** Closing checkpoints a log that is this full, so that the next opening finds little to read. */
const MIN_FILL_ON_CLOSE = 0.1;

/** Merges the log into blocks, in the background, whenever it has grown past its bounds. */
export class Checkpointer {
  /** Held by whoever in this tab is about to replace the manifest. */
  readonly mutex = new Mutex();
  private running: Promise<void> | undefined;
  /** The fill at which a checkpoint starts. After a failure, as on a full disk, the log has to grow some more. */
  private threshold = 1;

  constructor(
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
    private readonly thresholds: LogThresholds,
    private readonly report: (error: unknown) => void,
  ) {}

  /** To be called after a commit. Returns something to wait for when the log is far behind. */
  maybeCheckpoint(): Promise<void> | undefined {
    const { logFill } = this;
    if (logFill < this.threshold) return undefined;
    this.running ??= this.checkpointOrReport().finally(() => (this.running = undefined));
    return logFill > this.threshold + WRITE_STALL_FILL ? this.running : undefined;
  }

  /** Checkpoints the whole log, and keeps none of it. */
  async checkpointNow(): Promise<void> {
    while (!(await this.checkpoint(true)));
  }

  /** Waits for a running checkpoint, and with `withCheckpoint` makes a last one if the log is long enough. */
  async finish(withCheckpoint: boolean): Promise<void> {
    await this.running;
    if (withCheckpoint && this.logFill >= MIN_FILL_ON_CLOSE) await this.checkpointOrReport();
  }

  private get logFill(): number {
    const { tail } = this.journal;
    const bytes = tail.reduce((sum, entry) => sum + entry.bytes, 0);
    return Math.max(bytes / this.thresholds.logBytes, tail.length / this.thresholds.logEntries);
  }

  private async checkpointOrReport(): Promise<void> {
    try {
      await this.checkpoint(false);
      this.threshold = 1;
    } catch (error) {
      this.threshold = Math.max(1, this.logFill + 0.5);
      this.report(error);
    }
  }

  /** Returns false if another tab replaced the manifest first. */
  private checkpoint(trim: boolean): Promise<boolean> {
    const { journal, leases } = this;
    return this.mutex.run(async () => {
      await leases.collectGarbage();
      try {
        return await FlushJob.run(journal, leases, new Task(), async (job) => {
          const base = await journal.catchUp();
          if (!trim && !journal.tail.length) return true;
          return (await job.publish(base, { kind: 'checkpoint', trim })) === 'done';
        });
      } catch (error) {
        if (isStaleSnapshot(error)) return false;
        throw error;
      }
    });
  }
}
