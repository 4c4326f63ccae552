// `pocketgraph/react`: live queries as a hook.

import { useEffect, useMemo, useRef, useSyncExternalStore } from 'react';
import type { GraphError } from './base/errors.js';
import type { LiveOptions, ProofOptions, Watcher } from './client/api.js';
import type { Data } from './contract/service.js';
import type { Query } from './dql/tree.js';
import { intentTreeOf, isTypedQuery, type TypedQuery } from './typed/protocol.js';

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

/** With `''`, these are what `id && query` gives when there is no id. */
type Absent = null | undefined | false | 0 | 0n;
type AnyQuery = TypedQuery | string | Query;

const LOADING: LiveQuery<never> = { status: 'loading', data: undefined, error: undefined };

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
export function useLiveQuery(
  db: Watcher | Absent,
  query: AnyQuery | Absent,
  { vars, proofs, keepPrevious }: LiveQueryOptions = {},
): LiveQuery<unknown> {
  const tree = intentTreeOf(query) ?? (isTypedQuery(query) ? query.tree : query);
  const key = JSON.stringify([tree, vars, proofs], (_, value: unknown) =>
    typeof value === 'bigint' ? `${value}n` : value,
  );
  const store = useMemo(() => createStore(db, query, { vars, proofs }), [db, key]);
  const state = useSyncExternalStore(store.subscribe, store.read, () => LOADING);

  // Previous data is kept only for the same handle, so that one user's data never lingers on another's screen.
  const previous = useRef({ db, data: undefined as unknown });
  useEffect(() => {
    if (state.status !== 'loading' || !query) previous.current = { db, data: state.data };
  });
  const kept = keepPrevious && query && state.status === 'loading' && previous.current.db === db;
  const data = kept ? previous.current.data : undefined;
  return useMemo(() => (data === undefined ? state : { status: 'loading', data, error: undefined }), [state, data]);
}

/** Nothing runs until React subscribes, so a render that is thrown away leaves nothing behind. */
function createStore(db: Watcher | Absent, query: AnyQuery | Absent, options: LiveOptions & ProofOptions) {
  let state: LiveQuery<unknown> = LOADING;
  return {
    read: () => state,
    subscribe(notify: () => void): () => void {
      const publish = (next: LiveQuery<unknown>) => {
        state = next;
        notify();
      };
      const onData = (data: unknown) => publish({ status: 'ready', data, error: undefined });
      const onError = (error: GraphError) => publish({ status: 'error', data: undefined, error });
      try {
        if (db && query) return db.live(query as TypedQuery, onData, { ...options, onError });
      } catch (error) {
        onError(error as GraphError);
      }
      return () => {};
    },
  };
}
