// How the hooks subscribe to a handle.

import type { GraphError } from '../base/errors.js';
import type { LiveOptions, ProofOptions, Watcher } from '../client/api.js';
import { liveResultOf, requestKey, type SharedAnswerOptions } from '../client/live.js';
import type { AnyQuery } from '../client/requests.js';
import { intentTreeOf, isTypedQuery, resultKeysOf, type TypedQuery } from '../typed/protocol.js';

/** With `''`, these are what `id && query` gives when there is no id. */
export type Absent = null | undefined | false | 0 | 0n;
export type WatchOptions = Pick<LiveOptions, 'vars'> & ProofOptions;

/** A failure, or an answer that any number of components can each read their own result from. */
export type Delivery =
  | { readonly error: GraphError; readonly size?: undefined; readonly read?: undefined }
  | { readonly error?: undefined; readonly size?: number; read(query: unknown, previous: unknown): unknown };

/** A text that is the same for queries that have the same result. */
export function watchKey(query: AnyQuery | Absent, { vars, proofs }: WatchOptions): string {
  const intent = intentTreeOf(query);
  return requestKey([
    intent,
    isTypedQuery(query) ? [intent ? null : query.tree, query.types, resultKeysOf(query)] : query,
    vars,
    proofs,
  ]);
}

/** Returns the function that stops it. */
export function watch(
  db: Watcher,
  query: AnyQuery,
  { vars, proofs }: WatchOptions,
  deliver: (delivery: Delivery) => void,
): () => void {
  const options: LiveOptions & ProofOptions & SharedAnswerOptions = {
    vars,
    proofs,
    onError: (error) => deliver({ error }),
    onSharedAnswer: ({ data, size }) => deliver({ size, read: (own, previous) => liveResultOf(own, data, previous) }),
  };
  try {
    // Only an app's own `Watcher`, such as a stand-in for its tests, calls the listener.
    return db.live(query as TypedQuery, (result) => deliver({ read: () => result }), options);
  } catch (error) {
    deliver({ error: error as GraphError });
    return () => {};
  }
}
