import type { Coroutine } from './coroutine.js';
import { abortError, type GraphError } from './errors.js';
import { DEFAULT_LIMITS, limitError, type Limits } from './limits.js';
import { NO_PARTS, type Parts } from './parts.js';

/** A time slice is long enough that yielding costs about 1%, and short enough that a small query behind it feels instant. */
const SLICE_MS = 12;

/** Lets waiting messages and IndexedDB events run. Unlike a timer, it is not slowed in a background tab. */
export function yieldToEvents(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(null);
  });
}

/** One running request: its limits, its engine's parts, its abort signal and its time slice. */
export class Task {
  /** The blocks that it has read, and how many of those (and their bytes) had to come from storage. */
  blocksUsed = 0;
  blocksLoaded = 0;
  bytesLoaded = 0;
  edgesFollowed = 0;
  /** How many times it has started to wait for blocks. */
  fetches = 0;
  /** Set by a bulk job. An index that works long on one batch reports how many of its changes are done. */
  onProgress?: (done: number) => void;
  /** How long the task runs before it lets others in. */
  sliceMs = SLICE_MS;
  private cancelledBy?: GraphError;
  private interrupt?: () => void;
  /** The first slice starts when the clock is first read, which a small query never does. */
  private sliceEnd = 0;

  constructor(
    readonly limits: Limits = DEFAULT_LIMITS,
    readonly signal?: AbortSignal,
    readonly parts: Parts = NO_PARTS,
  ) {}

  /** Long loops do `if (task.shouldYield) await task.yield()`. It reads the clock, so check about every 50 µs. */
  get shouldYield(): boolean {
    const now = performance.now();
    return now > (this.sliceEnd ||= now + this.sliceMs);
  }

  async yield(): Promise<void> {
    await yieldToEvents();
    this.throwIfAborted();
    this.sliceEnd = performance.now() + this.sliceMs;
  }

  /** Runs a coroutine to its end, and yields between two steps whenever the time slice is over. */
  async runCoroutine<T>(coroutine: Coroutine<T>): Promise<T> {
    for (;;) {
      const next = coroutine.next();
      if (next.done) return next.value;
      if (this.shouldYield) await this.yield();
    }
  }

  throwIfAborted(): void {
    if (this.cancelledBy) throw this.cancelledBy;
    if (this.signal?.aborted) throw abortError(this.signal);
  }

  /** Stops the task when it next yields, as when the database closes. */
  cancel(reason: GraphError): void {
    this.cancelledBy = reason;
    this.interrupt?.();
  }

  /** Waits for something outside our control, but no longer than until the task is stopped. */
  async race<T>(promise: Promise<T>): Promise<T> {
    const { signal } = this;
    let interrupt = () => {};
    const stopped = new Promise<void>((resolve) => (this.interrupt = interrupt = resolve));
    signal?.addEventListener('abort', interrupt);
    if (this.cancelledBy || signal?.aborted) interrupt();
    try {
      await Promise.race([promise, stopped]);
      this.throwIfAborted();
      return await promise;
    } finally {
      signal?.removeEventListener('abort', interrupt);
    }
  }

  /** Counts followed edges against the traversal limit. */
  countTraversal(edges: number): void {
    this.edgesFollowed += edges;
    if (this.edgesFollowed > this.limits.traversal) {
      throw limitError(this.limits, 'traversal', 'The query follows too many edges');
    }
  }
}
