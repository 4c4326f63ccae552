import { Mutex } from '../base/async.js';

/** Runs the calls of one step of a migration in the order in which they were made, whether or not it awaits them. */
export class MigrationCalls {
  private readonly turns = new Mutex();
  private readonly unfinished = new Set<Promise<unknown>>();
  private failure: { readonly error: unknown } | undefined;
  private isInCallback = false;
  private hasStepReturned = false;

  /** A step may catch the failure of a query or a write, which changes nothing. Any other failure fails the step. */
  run<T>(work: () => Promise<T>, { mayBeCaught = false } = {}): Promise<T> {
    const running = this.isInCallback ? work() : this.turns.run(work);
    const settled = running.catch((error: unknown) => {
      if (!mayBeCaught || this.hasStepReturned) this.failure ??= { error };
    });
    this.unfinished.add(settled);
    void settled.then(() => this.unfinished.delete(settled));
    return running;
  }

  /** The callback of `m.each` may make calls of its own, which cannot wait for `m.each` to end. */
  reentrant<Row>(callback: (row: Row) => unknown): (row: Row) => unknown {
    const leave = () => void (this.isInCallback = false);
    return (row) => {
      let result: unknown;
      this.isInCallback = true;
      try {
        result = callback(row);
        return result instanceof Promise ? result.finally(leave) : result;
      } finally {
        if (!(result instanceof Promise)) leave();
      }
    };
  }

  /** Runs the step, and waits for every call that it made. */
  async during(step: () => unknown): Promise<void> {
    try {
      await step();
    } finally {
      this.hasStepReturned = true;
      while (this.unfinished.size) await Promise.all(this.unfinished);
    }
    if (this.failure) throw this.failure.error;
  }
}
