/** A result that is often at hand. An `await` takes a turn of the microtask queue, which a small query feels. */
export type Awaitable<T> = T | Promise<T>;

/** Goes on with a result at once if it is at hand, and otherwise when it comes. */
export function andThen<T, Next>(result: Awaitable<T>, next: (value: T) => Awaitable<Next>): Awaitable<Next> {
  return result instanceof Promise ? result.then(next) : next(result);
}

/** As `Promise.all`, but without a promise if every result is at hand. */
export function allReady<T>(results: Awaitable<T>[]): Awaitable<T[]> {
  for (const result of results) if (result instanceof Promise) return Promise.all(results);
  return results as T[];
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** A lock that admits one holder at a time, in the order of their requests. */
export class Mutex {
  private last: Promise<void> = Promise.resolve();

  /** Resolves to the function that releases the lock. Calling that more than once is harmless. */
  acquire(): Promise<() => void> {
    const previous = this.last;
    return new Promise((grant) => {
      this.last = new Promise((release) => void previous.then(() => grant(release)));
    });
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.acquire();
    try {
      return await work();
    } finally {
      release();
    }
  }
}

/** The listeners to one event. An error in one is reported as uncaught, and harms neither the emitter nor the others. */
export class Listeners<T> {
  private readonly all = new Set<{ listener: (event: T) => void }>();

  /** Adds a listener, and returns the function that removes it. */
  add(listener: (event: T) => void): () => void {
    const entry = { listener };
    this.all.add(entry);
    return () => void this.all.delete(entry);
  }

  emit(event: T): void {
    for (const { listener } of this.all) callSafely(listener, event);
  }
}

export function callSafely<T>(listener: (event: T) => void, event: T): void {
  try {
    listener(event);
  } catch (error) {
    // Node has no reportError, and throwing there would end the process.
    if (typeof reportError === 'function') reportError(error);
    else console.error(error);
  }
}

/** In Node, keeps a timer or a channel for background work from holding the process open. */
export function unref<T>(timer: T): T {
  (timer as { unref?: () => void }).unref?.();
  return timer;
}
