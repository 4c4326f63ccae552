import { callSafely, Listeners, Mutex } from '../../../base/async.js';

/** A value that is read again on request, and delivered to its listeners whenever it has changed. */
export class Watched<T> {
  private readonly listeners = new Listeners<T>();
  private readonly mutex = new Mutex();
  /** A read that has not begun yet, and so will see every change so far. */
  private queued: Promise<void> | undefined;
  private latest: T | undefined;

  constructor(
    private readonly read: () => Promise<T>,
    private readonly areEqual: (a: T, b: T) => boolean,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves once the listeners have a value that is no older than this call. It never fails. */
  refresh(): Promise<void> {
    return (this.queued ??= this.mutex
      .run(async () => {
        this.queued = undefined;
        const value = await this.read();
        if (this.latest === undefined || !this.areEqual(this.latest, value)) this.listeners.emit((this.latest = value));
      })
      .catch(this.onError));
  }

  /** Resolves once the reads that were asked for have been delivered. */
  idle(): Promise<void> {
    return this.mutex.run(async () => {});
  }

  subscribe(listener: (value: T) => void): () => void {
    if (this.latest === undefined) void this.refresh();
    else callSafely(listener, this.latest);
    return this.listeners.add(listener);
  }
}
