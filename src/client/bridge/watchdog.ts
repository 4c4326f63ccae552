// Notices that the worker has died. Browsers fire no event for that.
//
// The worker holds a Web Lock that the page waits for, so the page is woken when the worker dies and never mistakes a
// busy one for dead. Where there are no locks, it falls back on pings, with a long timeout.

import { GraphError } from '../../base/errors.js';
import type { WorkerConnection } from './connection.js';

const TICK_MS = 1000;
/** Silence is counted in ticks rather than by the clock, so that time spent frozen or asleep does not count. */
const TIMEOUT_TICKS = 60;
/** A lock can also be stolen from a live worker, so the worker gets a moment to answer a ping. */
const GRACE_TICKS = 2;

export class WorkerWatchdog {
  #watch?: AbortController;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #connection: WorkerConnection;

  constructor(connection: WorkerConnection) {
    this.#connection = connection;
  }

  start(): void {
    if (this.#watch || this.#connection.ended) return;
    const { signal } = (this.#watch = new AbortController());
    const lock = `pocketgraph-worker-${Math.random()}`;
    const poll = (timeoutTicks: number) => signal.aborted || this.poll(timeoutTicks);
    const onHeld = () => {
      if (signal.aborted || !navigator.locks) return;
      clearTimeout(this.#timer);
      navigator.locks.request(lock, { signal }, () => poll(GRACE_TICKS)).catch(() => poll(TIMEOUT_TICKS));
    };
    this.poll(TIMEOUT_TICKS);
    this.#connection.call('hold', lock, { signal, onNotify: onHeld }).catch(() => {});
  }

  /** Releases the lock, which would keep the page out of the back/forward cache. */
  stop(): void {
    this.#watch?.abort();
    this.#watch = undefined;
    clearTimeout(this.#timer);
  }

  /** Watches by pings instead of the lock, which also catches a worker that is alive but stuck for good. */
  poll(timeoutTicks = TIMEOUT_TICKS): void {
    let ticksLeft = timeoutTicks;
    let answered = true;
    const tick = () => {
      if (this.#connection.ended) return;
      if (answered) {
        answered = false;
        void this.#connection.ping().then(() => ([answered, ticksLeft] = [true, TIMEOUT_TICKS]));
      } else if (--ticksLeft === 0) {
        const message = 'The worker died. Committed data is safe: call open again.';
        return this.#connection.end(new GraphError('worker-failed', message));
      }
      this.#timer = setTimeout(tick, TICK_MS);
    };
    clearTimeout(this.#timer);
    tick();
  }
}
