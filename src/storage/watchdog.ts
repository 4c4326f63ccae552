const TICK_MS = 500;
const BUSY_TICKS = 3;

/** Something that waits for IndexedDB. */
export interface WatchedRequest {
  /** Seconds without any progress after which `onTimeout` is called. */
  readonly timeoutSeconds: number;
  onTimeout(): void;
}

/**
 * Notices when IndexedDB stops answering. It counts ticks rather than time, so that a spell during which this thread
 * was itself frozen or busy does not count.
 */
export class StorageWatchdog {
  private readonly ticksByRequest = new Map<WatchedRequest, number>();
  private timer: ReturnType<typeof setInterval> | undefined;
  private busy = false;

  constructor(private readonly report: (event: 'busy' | 'resumed') => void) {}

  begin(request: WatchedRequest): void {
    this.ticksByRequest.set(request, 0);
    this.timer ??= setInterval(() => this.tick(), TICK_MS);
  }

  end(request: WatchedRequest): void {
    this.ticksByRequest.delete(request);
    if (this.busy) this.update();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private tick(): void {
    if (!this.ticksByRequest.size) this.stop();
    for (const [request, ticks] of this.ticksByRequest) {
      this.ticksByRequest.set(request, ticks + 1);
      if ((ticks + 1) * TICK_MS === request.timeoutSeconds * 1000) request.onTimeout();
    }
    this.update();
  }

  private update(): void {
    const busy = [...this.ticksByRequest.values()].some((ticks) => ticks >= BUSY_TICKS);
    if (busy === this.busy) return;
    this.busy = busy;
    this.report(busy ? 'busy' : 'resumed');
  }
}
