import { useEffect, useMemo, useRef, useSyncExternalStore } from 'react';
import { asGraphError, GraphError } from '../base/errors.js';
import type { LiveOptions, ProofOptions, Watcher } from '../client/api.js';
import type { AnyQuery } from '../client/requests.js';
import type { Data } from '../contract/service.js';
import type { Query } from '../dql/tree.js';
import type { TypedQuery } from '../typed/protocol.js';
import { RecentValues } from './recent.js';
import { watch, watchKey, type Absent, type Delivery } from './subscription.js';

/** Where a live query stands. `data` is set once it is `ready`, and before that only with `keepPrevious`. */
export type LiveQuery<Result> =
  | { readonly status: 'loading'; readonly data: Result | undefined; readonly error: undefined }
  | { readonly status: 'ready'; readonly data: Result; readonly error: undefined }
  | { readonly status: 'error'; readonly data: undefined; readonly error: GraphError };

/** Options of `useLiveQuery`. */
export interface LiveQueryOptions extends Pick<LiveOptions, 'vars'>, ProofOptions {
  /** While a changed query is loading, `data` stays that of the query before, as a search box wants. */
  keepPrevious?: boolean;
}

/** A query that has changed in the very render that was to show its answer, this many times in a row, always will. */
export const MAX_MISSED_ANSWERS = 10;
/** Such a query is then tried only this often, in case it comes to rest. */
export const UNSTABLE_RETRY_MS = 1000;

export function unstableQuery(): GraphError {
  const message = 'The query or the handle is different in each render, so no answer can be shown.';
  return new GraphError('invalid-argument', `${message} Keep a value such as new Date() in state, or round it.`);
}

const lastAnswers = /* @__PURE__ */ new RecentValues<Delivery>();

/**
 * The result of a typed query, kept up to date. The query may be built anew in each render: it is compared by what it
 * says. While the handle or the query is absent, and on a server, the status is `loading`.
 */
export function useLiveQuery<Result>(
  db: Watcher | Absent,
  query: TypedQuery<Result> | Absent | '',
  options?: LiveQueryOptions,
): LiveQuery<Result>;
/** As above, for one of several typed queries, as `g[name].get(…)` gives. */
export function useLiveQuery<Typed extends TypedQuery>(
  db: Watcher | Absent,
  query: Typed | Absent | '',
  options?: LiveQueryOptions,
): LiveQuery<ReturnType<Typed['decode']>>;
/** The answer to DQL text or a query tree, kept up to date. `Result` is not checked. */
export function useLiveQuery<Result = Data>(
  db: Watcher | Absent,
  query: string | Query | Absent,
  options?: LiveQueryOptions,
): LiveQuery<Result>;
export function useLiveQuery(db: Watcher | Absent, query: AnyQuery | Absent, options: LiveQueryOptions = {}) {
  return useLiveState(db, query, options, watchKey(query, options));
}

/** What one component has been through. Only effects change it. */
interface History {
  /** The handle of its last subscription. */
  db?: Watcher;
  /** The last result that it showed, with the handle that gave it. */
  shown?: { db: Watcher | Absent; data: unknown };
  missedAnswers: number;
}

/** With Suspense, `preloaded` gives what has arrived while the component could not subscribe. */
export function useLiveState(
  db: Watcher | Absent,
  query: AnyQuery | Absent,
  options: LiveQueryOptions,
  key: string,
  preloaded?: () => Delivery | undefined,
): LiveQuery<unknown> {
  const history = useRef<History>({ missedAnswers: 0 }).current;
  const store = useMemo(() => createStore(db, query, options, key, history, preloaded), [db, key]);
  const snapshot = useSyncExternalStore(store.subscribe, store.read, preloaded ? store.read : () => store.pending);
  const delivery = typeof snapshot === 'symbol' ? undefined : snapshot;
  // Previous data is kept only for the same handle, so that one user's data never lingers on another's screen.
  const previous = history.shown?.db === db ? history.shown?.data : undefined;
  const kept = !delivery && options.keepPrevious && query ? previous : undefined;
  const isUnstable = !delivery && Boolean(query) && history.missedAnswers >= MAX_MISSED_ANSWERS;

  const state = useMemo((): LiveQuery<unknown> => {
    const error = isUnstable ? unstableQuery() : delivery?.error;
    if (error) return { status: 'error', data: undefined, error };
    if (!delivery?.read) return { status: 'loading', data: kept, error: undefined };
    try {
      return { status: 'ready', data: delivery.read(query, previous), error: undefined };
    } catch (cause) {
      return { status: 'error', data: undefined, error: asGraphError(cause) };
    }
  }, [delivery, kept, isUnstable]);

  useEffect(() => {
    if (delivery || !query) history.shown = { db, data: state.data };
    if (delivery) store.onShown();
  });
  return state;
}

/** Nothing runs until React subscribes, so a render that is thrown away leaves nothing behind. */
function createStore(
  db: Watcher | Absent,
  query: AnyQuery | Absent,
  options: LiveQueryOptions,
  key: string,
  history: History,
  preloaded?: () => Delivery | undefined,
) {
  const last = db && !history.db ? lastAnswers.get(db, key) : undefined;
  let delivery = preloaded?.() ?? (last?.error ? undefined : last);
  let wasShown = false;
  // React drops a render whose snapshot is the same as before, and would then never subscribe to a new store.
  const pending = Symbol();
  return {
    pending,
    read: (): Delivery | symbol => (delivery ??= preloaded?.()) ?? pending,
    onShown() {
      wasShown = true;
      history.missedAnswers = 0;
    },
    subscribe(notify: () => void): () => void {
      if (!db || !query) return () => {};
      history.db = db;
      let stop = () => clearTimeout(timer);
      const start = () => {
        stop = watch(db, query, options, (next) => {
          lastAnswers.set(db, key, (delivery = next), next.size);
          notify();
        });
      };
      const timer = history.missedAnswers < MAX_MISSED_ANSWERS ? void start() : setTimeout(start, UNSTABLE_RETRY_MS);
      return () => {
        if (delivery && !wasShown) history.missedAnswers++;
        stop();
      };
    },
  };
}
