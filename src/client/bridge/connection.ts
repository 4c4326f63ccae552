// The page's end of the bridge: the handshake, and the calls in flight, none of which is ever left pending.

import { expose, wrap, type Endpoint, type Remote } from 'comlink';
import { abortError, asGraphError, GraphError } from '../../base/errors.js';
import { PLAIN_CALLS } from '../../contract/service.js';
import { closedError } from '../arguments.js';
import {
  VERSION,
  type CallArgument,
  type CallName,
  type CallResult,
  type PageSide,
  type WorkerSide,
} from './protocol.js';
import { outcomeOf, unpackError, type Outcome } from './wire.js';

/** A worker, or anything that carries messages as one does. */
interface Thread extends Endpoint {
  terminate(): void;
}

/** What the page does while a call runs. */
export interface CallHooks {
  signal?: AbortSignal;
  onNotify?: (event: never) => void;
  onRequest?: (payload: never) => unknown;
}

interface Pending extends CallHooks {
  method: CallName;
  reject: (error: GraphError) => void;
}

/** Which calls write. If the worker dies during a write, its outcome is unknown. */
const EFFECTS: Partial<Record<CallName, { writes: boolean }>> = {
  ...PLAIN_CALLS,
  mutate: { writes: true },
  runOperations: { writes: true },
  transaction: { writes: true },
  declare: { writes: true },
  import: { writes: true },
};

export class WorkerConnection {
  /** Resolves to the worker's version once it listens. */
  readonly ready: Promise<string>;
  /** Why the connection is over, once it is. */
  ended?: GraphError;
  /** Kept for as long as the connection, since Comlink hangs up once every proxy has been garbage collected. */
  readonly #worker: Remote<WorkerSide>;
  readonly #send: Remote<WorkerSide>['call'];
  readonly #pending = new Map<number, Pending>();
  #lastId = 0;
  readonly #thread: Thread;

  constructor(thread: Thread) {
    this.#thread = thread;
    this.#worker = wrap<WorkerSide>(thread);
    this.#send = this.#worker.call;
    this.ready = new Promise((ready) => {
      const page: PageSide = {
        ready,
        notify: (id, event) => this.#pending.get(id)?.onNotify?.(event as never),
        request: (id, payload) => outcomeOf(() => this.#pending.get(id)?.onRequest?.(payload as never)),
      };
      expose(page, thread);
      // A worker that the app started earlier has already announced itself.
      void this.ping().then(ready);
    });
  }

  ping(): Promise<string> {
    return this.#worker.version();
  }

  call<M extends CallName>(method: M, argument: CallArgument<M>, hooks: CallHooks = {}): Promise<CallResult<M>> {
    const { signal } = hooks;
    if (this.ended) return Promise.reject(this.ended);
    if (signal?.aborted) return Promise.reject(abortError(signal));
    const id = ++this.#lastId;
    // The call still ends with the worker's reply, because a write may commit before the cancellation arrives.
    const cancel = () => void this.#worker.cancel(id);
    signal?.addEventListener('abort', cancel);
    return new Promise<CallResult<M>>((resolve, reject) => {
      this.#pending.set(id, { ...hooks, method, reject });
      const finish = (outcome: Outcome) => {
        if (!('error' in outcome)) resolve(outcome.value as CallResult<M>);
        else
          reject(outcome.error.code === 'aborted' && signal?.aborted ? abortError(signal) : unpackError(outcome.error));
      };
      this.#send(id, method, argument).then(finish, (error: unknown) => reject(asGraphError(error)));
    }).finally(() => {
      this.#pending.delete(id);
      signal?.removeEventListener('abort', cancel);
    });
  }

  /** Ends the worker, and fails every call in flight and every later one. */
  end(reason = closedError()): void {
    if (this.ended) return;
    this.ended = reason;
    this.#thread.terminate();
    const message = 'The worker died during a write, which applied either whole or not at all. Open again and look.';
    for (const { method, reject } of this.#pending.values()) {
      const cutOff = reason.code === 'worker-failed' && EFFECTS[method]?.writes;
      reject(cutOff ? new GraphError('outcome-unknown', message, { cause: reason }) : reason);
    }
    this.#pending.clear();
  }
}

export function checkVersion(version: string, worker: string): void {
  if (version === VERSION) return;
  const advice = 'Serve the worker file of the same release.';
  throw new GraphError(
    'version-mismatch',
    `The page has pocketgraph ${VERSION}, but ${worker} has ${version}. ${advice}`,
  );
}
