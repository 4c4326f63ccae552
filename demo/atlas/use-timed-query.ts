import type { Database, TypedQuery } from 'pocketgraph';
import { useLiveQuery, type LiveQuery } from 'pocketgraph/react';
import { useEffect, useState } from 'react';
import { toJson } from '../../inspector/format.js';

export type TimedQuery<Result> = LiveQuery<Result> & { query: TypedQuery<Result> | undefined; ms: number | undefined };

/** A live query that keeps its last result while the next one loads, and knows how long it takes. */
export function useTimedQuery<Result>(db: Database, query: TypedQuery<Result> | undefined): TimedQuery<Result> {
  const [ms, setMs] = useState<number>();
  // A clock on the page would mostly time the drawing of the map. The live query reports any failure.
  useEffect(() => {
    if (!query) return;
    const controller = new AbortController();
    db.explain(query, undefined, { signal: controller.signal }).then(
      ({ ms }) => setMs(ms),
      () => {},
    );
    return () => controller.abort();
  }, [db, toJson(query?.tree)]);
  return { ...useLiveQuery(db, query, { keepPrevious: true }), query, ms };
}
