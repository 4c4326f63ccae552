const TICK_MS = 500;
const BUSY_TICKS = 3;

/** Something that waits for IndexedDB. */
export interface Wait {
  /** Seconds without any progress after which `giveUp` is called. */
  readonly patience: number;
  giveUp(): void;
}

/**
 * Notices when IndexedDB stops answering. It counts ticks rather than time, so that a spell during which this thread
 * was itself frozen or busy does not count.
 */
export class Watchdog {
  private readonly ticksByWait = new Map<Wait, number>();
  private timer: ReturnType<typeof setInterval> | undefined;
  private busy = false;

  constructor(private readonly report: (event: 'busy' | 'resumed') => void) {}

  begin(wait: Wait): void {
    this.ticksByWait.set(wait, 0);
    this.timer ??= setInterval(() => this.tick(), TICK_MS);
  }

  end(wait: Wait): void {
    this.ticksByWait.delete(wait);
    if (this.busy) this.update();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private tick(): void {
    if (!this.ticksByWait.size) this.stop();
    for (const [wait, ticks] of this.ticksByWait) {
      this.ticksByWait.set(wait, ticks + 1);
      if ((ticks + 1) * TICK_MS === wait.patience * 1000) wait.giveUp();
    }
    this.update();
  }

  private update(): void {
    const busy = [...this.ticksByWait.values()].some((ticks) => ticks >= BUSY_TICKS);
    if (busy === this.busy) return;
    this.busy = busy;
    this.report(busy ? 'busy' : 'resumed');
  }
}
