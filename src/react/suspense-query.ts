// A component that suspends keeps no state and runs no effect, so its query is started outside it, and is held until the
// component has subscribed for itself.

import { useEffect } from 'react';
import { unref } from '../base/async.js';
import type { Watcher } from '../client/api.js';
import { checkObject, wrongArgument } from '../client/arguments.js';
import type { AnyQuery } from '../client/requests.js';
import type { Data } from '../contract/service.js';
import type { Query } from '../dql/tree.js';
import type { TypedQuery } from '../typed/protocol.js';
import { MAX_MISSED_ANSWERS, UNSTABLE_RETRY_MS, unstableQuery, useLiveState, type LiveQueryOptions } from './query.js';
import { watch, watchKey, type Delivery } from './subscription.js';

/** A query is held this long after its first answer for a component that may never mount, as on a server. */
const HOLD_MS = 5000;

interface Preload {
  readonly arrived: Promise<void>;
  readonly release: () => void;
  delivery?: Delivery;
  wasRead?: boolean;
}

/** The queries of one handle that components are waiting for. */
class Preloads {
  readonly byKey = new Map<string, Preload>();
  /** How many times in a row an answer has come, and React has then asked for a new query without reading any. */
  #missedAnswers = 0;
  #lastArrival = 0;
  #hasArrival = false;

  read(key: string): Delivery | undefined {
    const preload = this.byKey.get(key);
    if (preload?.delivery && !preload.wasRead) {
      preload.wasRead = true;
      this.#missedAnswers = 0;
    }
    return preload?.delivery;
  }

  start(db: Watcher, query: AnyQuery, options: LiveQueryOptions, key: string): Preload {
    if (performance.now() - this.#lastArrival > UNSTABLE_RETRY_MS) this.#missedAnswers = 0;
    else if (this.#hasArrival) this.#missedAnswers++;
    this.#hasArrival = false;
    // Typing in a transition also abandons answers, so this waits longer than `useLiveQuery` does.
    if (this.#missedAnswers >= 3 * MAX_MISSED_ANSWERS) throw unstableQuery();

    let onArrival = () => {};
    const preload: Preload = {
      arrived: new Promise((resolve) => (onArrival = resolve)),
      release: () => {
        if (this.byKey.get(key) === preload && this.byKey.delete(key)) stop();
      },
    };
    const stop = watch(db, query, options, (delivery) => {
      if (!preload.delivery) {
        unref(setTimeout(preload.release, HOLD_MS));
        this.#lastArrival = performance.now();
        this.#hasArrival = true;
      }
      preload.delivery = delivery;
      onArrival();
    });
    this.byKey.set(key, preload);
    return preload;
  }
}

const preloadsByHandle = /* @__PURE__ */ new WeakMap<Watcher, Preloads>();

type SuspenseOptions = Omit<LiveQueryOptions, 'keepPrevious'>;

/** The result of a typed query, kept up to date. It suspends until the first answer, and throws a failure. */
export function useLiveSuspenseQuery<Result>(db: Watcher, query: TypedQuery<Result>, options?: SuspenseOptions): Result;
/** As above, for one of several typed queries, as `g[name].get(…)` gives. */
export function useLiveSuspenseQuery<Typed extends TypedQuery>(
  db: Watcher,
  query: Typed,
  options?: SuspenseOptions,
): ReturnType<Typed['decode']>;
/** The answer to DQL text or a query tree, in the same way. `Result` is not checked. */
export function useLiveSuspenseQuery<Result = Data>(
  db: Watcher,
  query: string | Query,
  options?: SuspenseOptions,
): Result;
export function useLiveSuspenseQuery(db: Watcher, query: AnyQuery, options: SuspenseOptions = {}): unknown {
  checkObject(db, 'The handle', 'an open database');
  if (!query) throw wrongArgument('The query', 'DQL text, a query tree or a typed query', query);
  const preloads = preloadsByHandle.get(db) ?? new Preloads();
  preloadsByHandle.set(db, preloads);
  const key = watchKey(query, options);
  const { status, data, error } = useLiveState(db, query, options, key, () => preloads.read(key));
  useEffect(() => {
    const preload = preloads.byKey.get(key);
    if (preload?.delivery) preload.release();
  }, [preloads, key]);
  if (status === 'ready') return data;
  throw error ?? (preloads.byKey.get(key) ?? preloads.start(db, query, options, key)).arrived;
}
