export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Lets one holder in at a time, in the order of asking. */
export class Mutex {
  private last: Promise<void> = Promise.resolve();

  /** Resolves to the function that lets the next one in, which may be called more than once. */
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

/** Functions to tell of something. One that throws is reported as uncaught, and harms neither the teller nor the rest. */
export class Listeners<T> {
  private readonly all = new Set<{ listener: (event: T) => void }>();

  /** Returns the function that removes it. */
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
