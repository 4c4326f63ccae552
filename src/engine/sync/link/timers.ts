const FIRST_DELAY_MS = 200;
const GROWTH = 1.5;

/** Delays that grow after each failure. They are random in part, so that devices do not all return at once. */
export class Backoff {
  private failures = 0;

  constructor(private readonly maxMs: number) {}

  next(): number {
    return Math.min(FIRST_DELAY_MS * GROWTH ** this.failures++, this.maxMs) * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = 0;
  }
}

/** A timer that is set at most once at a time. */
export class Alarm {
  private timer: ReturnType<typeof setTimeout> | undefined;

  get isSet(): boolean {
    return this.timer !== undefined;
  }

  /** Does nothing if it is set already. */
  set(ms: number, ring: () => void): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      ring();
    }, ms);
  }

  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
