/**
 * Long work inside one value, written as a generator that yields wherever it could be paused. A step should take
 * between 50 µs and a few milliseconds. `Task.runCoroutine` runs the steps, and lets other requests in between.
 */
export type Coroutine<T> = Generator<undefined, T, undefined>;

/** Runs the steps without a pause, for work that is known to be short. */
export function runToCompletion<T>(coroutine: Coroutine<T>): T {
  for (;;) {
    const next = coroutine.next();
    if (next.done) return next.value;
  }
}
