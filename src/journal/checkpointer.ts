// When the log is merged into blocks. flush-job.ts has the protocol.
//
// A long log slows opening, but a checkpoint rewrites every block that the log touches, which for an index can be all of
// them. So one starts as soon as small writes have filled the log, and is put off while large writes keep coming. It
// works in short steps, so that no small write waits for it. One that a reload cuts off starts again at the next opening.

import { Mutex, unref } from '../base/async.js';
import { Task } from '../base/task.js';
import { BLOBS_RUN } from '../graph/blobs.js';
import { isStaleSnapshot } from './errors.js';
import { FlushJob } from './flush-job.js';
import type { Journal } from './journal.js';
import type { LeaseManager } from './leases.js';
import type { LogEntry } from './log.js';

export interface LogThresholds {
  /** The log is full when it passes either of these. They bound what opening usually has to read. */
  readonly logBytes: number;
  readonly logEntries: number;
  /** Commits larger than this go straight into blocks, unless the blocks are far larger still. */
  readonly directBytes: number;
}

/** A commit is large if it takes this share of a full log. */
const LARGE_COMMIT_SHARE = 0.1;
/** A load in batches is taken to be over after this long without a large commit. */
const QUIET_MS = 1000;
/** Such a load may fill the log this many times over at most, since the log is also held in memory. */
const MAX_LOAD_FILL = 16;
/** Upkeep after opening starts this late, so that it does not slow the first screen. */
const RESUME_MS = 300;
/** Opening and closing checkpoint a log that is this full, so that the next opening finds little to read. */
const MIN_IDLE_FILL = 0.1;
/** A running checkpoint is taken to be starved once the log has filled with entries this many more times. */
const STARVED_FILL = 3;
/** A small write takes several turns of the event loop, and may wait for one time slice at each. */
const GENTLE_SLICE_MS = 3;

export class Checkpointer {
  /** Held by whoever in this tab is about to replace the manifest. */
  private readonly mutex = new Mutex();
  private running: Promise<void> | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Set while someone waits for the running checkpoint, which then works at full speed. */
  private isAwaited = false;
  /** Set from opening until the first upkeep, which cleans up after tabs that were cut off. */
  private needsUpkeep = false;
  private isFinished = false;
  /** The fill at which a checkpoint starts. After a failure, as on a full disk, the log has to grow some more. */
  private threshold = 1;

  constructor(
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
    private readonly thresholds: LogThresholds,
    private readonly report: (error: unknown) => void,
  ) {}

  /** To be called after opening. It takes up the work that an earlier tab left undone. */
  resume(): void {
    this.needsUpkeep = true;
    this.startIn(RESUME_MS, MIN_IDLE_FILL);
  }

  /** Whether a write of this size is taken for a part of a load in batches. */
  isLarge(bytes: number): boolean {
    return bytes >= this.thresholds.logBytes * LARGE_COMMIT_SHARE;
  }

  /** To be called after commits, with whether any of them `isLarge`. Returns what those should wait for, if anything. */
  afterCommit(isLarge: boolean): Promise<void> | undefined {
    const { bytesFill, entriesFill, threshold } = this;
    if (entriesFill >= threshold) this.start(threshold);
    else if (!this.timer && freesBlobs(this.journal.tail.at(-1))) this.startIn(QUIET_MS, threshold);
    if (bytesFill < threshold) return undefined;
    if (!isLarge) {
      if (!this.timer) this.start(threshold);
      return undefined;
    }
    const loadLimit = Math.max(threshold, this.loadFill);
    if (bytesFill < loadLimit) {
      this.startIn(QUIET_MS, threshold);
      return undefined;
    }
    this.start(threshold);
    this.isAwaited = true;
    // The log may grow as much again while the checkpoint runs.
    return bytesFill < 2 * loadLimit ? undefined : this.running;
  }

  /** A store in memory answers at once, so a loop of awaited writes on it gives a checkpoint no turn of the event loop. */
  get isStarved(): boolean {
    return this.running !== undefined && this.entriesFill >= this.threshold + STARVED_FILL;
  }

  /** No commit that is larger than this is logged. */
  get maxLoggedBytes(): number {
    return Math.max(this.thresholds.directBytes, (MAX_LOAD_FILL * this.thresholds.logBytes) / 2);
  }

  /** A commit that skips the log is written only once, but it costs a checkpoint, and later writes wait for that. */
  fitsInLog(bytes: number): boolean {
    return bytes <= this.thresholds.directBytes || bytes <= (this.loadFill * this.thresholds.logBytes) / 2;
  }

  /** Runs work that replaces the manifest, while nothing else in this tab does. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    if (this.running) this.isAwaited = true;
    return this.mutex.run(work);
  }

  /** Checkpoints the whole log, and keeps none of it. */
  async checkpointNow(): Promise<void> {
    while (!(await this.exclusively(() => this.checkpoint(true))));
  }

  /** Waits for a running checkpoint, and with `withUpkeep` makes a last one if the log is long enough. */
  async finish(withUpkeep: boolean): Promise<void> {
    this.isFinished = true;
    clearTimeout(this.timer);
    this.isAwaited = true;
    await this.running;
    this.isAwaited = true;
    if (withUpkeep) await this.upkeep(MIN_IDLE_FILL);
  }

  private get entriesFill(): number {
    return this.journal.tail.length / this.thresholds.logEntries;
  }

  private get bytesFill(): number {
    return this.journal.tailBytes / this.thresholds.logBytes;
  }

  /** A log that frees a blob counts as full, since only a checkpoint gives the blob's space back. */
  private get logFill(): number {
    return Math.max(this.bytesFill, this.entriesFill, Number(this.journal.tail.some(freesBlobs)));
  }

  /** During a load the log may grow as large as the blocks are, so that all its checkpoints cost about twice its last. */
  private get loadFill(): number {
    let bytes = 0;
    for (const run of this.journal.current.generation.manifest.runs.values()) bytes += run.bytes;
    return Math.min(bytes / this.thresholds.logBytes, MAX_LOAD_FILL);
  }

  private startIn(ms: number, minFill: number): void {
    clearTimeout(this.timer);
    if (!this.isFinished) this.timer = unref(setTimeout(() => this.start(minFill), ms));
  }

  private start(minFill: number): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isFinished) return;
    this.running ??= this.upkeep(minFill).then(() => {
      this.running = undefined;
      this.isAwaited = false;
      // The commits made meanwhile may have filled the log again, and may be the last for a long time.
      if (this.logFill >= this.threshold) this.startIn(QUIET_MS, this.threshold);
    });
  }

  /** Collects garbage, and checkpoints a log that is at least `minFill` full. A failure is reported, not thrown. */
  private async upkeep(minFill: number): Promise<void> {
    const { needsUpkeep } = this;
    this.needsUpkeep = false;
    try {
      if (this.logFill >= minFill) {
        await this.mutex.run(() => this.checkpoint(false));
        this.threshold = 1;
      } else if (needsUpkeep) await this.leases.collectGarbage();
    } catch (error) {
      this.threshold = Math.max(1, this.logFill + 0.5);
      this.report(error);
    }
  }

  /** Returns false if another tab replaced the manifest first. `trim` is for `checkpointNow`. */
  private async checkpoint(trim: boolean): Promise<boolean> {
    const { journal, leases } = this;
    const task = new Task();
    if (!trim) task.sliceMs = GENTLE_SLICE_MS;
    const work = async (job: FlushJob) => {
      const base = await journal.catchUp();
      if (!trim && !journal.tail.length) return true;
      return (await job.publish(base, { kind: 'checkpoint', trim })) === 'done';
    };
    await leases.collectGarbage();
    try {
      return await FlushJob.run(journal, leases, task, work, () => !trim && !this.isAwaited);
    } catch (error) {
      if (isStaleSnapshot(error)) return false;
      throw error;
    }
  }
}

function freesBlobs(entry: LogEntry | undefined): boolean {
  const changes = entry?.commits.flatMap(({ batch }) => batch) ?? [];
  return changes.some((change) => change.run === BLOBS_RUN && change.segment?.deleted);
}
