// All the pages so far are one live query. They come from one snapshot, so a row that moves is never missing or repeated.

import { useCallback, useMemo, useRef, useState } from 'react';
import { GraphError } from '../base/errors.js';
import type { Watcher } from '../client/api.js';
import type { PagedQuery, TypedQuery } from '../typed/protocol.js';
import type { Page } from '../typed/types/node-type.js';
import { useLiveQuery, type LiveQuery, type LiveQueryOptions } from './query.js';
import { RecentValues } from './recent.js';
import { watchKey, type Absent } from './subscription.js';

/** A list that grows by a page at a time. */
export interface LiveInfiniteQuery<Node> extends Pick<LiveQuery<unknown>, 'status' | 'error'> {
  /** The nodes of all the pages so far. */
  readonly nodes: Node[];
  readonly hasMore: boolean;
  /** Adds a page. It does nothing while one is loading, or when there is no more. */
  readonly loadMore: () => void;
  readonly isLoadingMore: boolean;
}

const lastPageCounts = /* @__PURE__ */ new RecentValues<number>();

/**
 * The pages of a query, kept up to date as one list. A changed query starts again with one page.
 * @example useLiveInfiniteQuery(db, (page) => g.Issue.page({ ...page, order, first: 50 }))
 */
export function useLiveInfiniteQuery<Node>(
  db: Watcher | Absent,
  queryOf: ((page: { after: string | null }) => TypedQuery<Page<Node>> | Absent) | Absent,
  options: Omit<LiveQueryOptions, 'vars'> = {},
): LiveInfiniteQuery<Node> {
  const first = queryOf && (queryOf({ after: null }) as PagedQuery<Page<Node>> | Absent);
  if (first && !first.withPages) {
    throw new GraphError('invalid-argument', 'useLiveInfiniteQuery needs a function that returns g.Type.page(…).');
  }
  const key = watchKey(first, options);
  const hasLoaded = useRef(false);
  const list = useMemo(() => ({ pages: (db && !hasLoaded.current && lastPageCounts.get(db, key)) || 1 }), [db, key]);
  const [grown, setGrown] = useState({ list, pages: list.pages });
  const { pages } = grown.list === list ? grown : list;

  const query = first && pages > 1 ? first.withPages?.(pages) : first;
  const keepPrevious = options.keepPrevious || pages > list.pages;
  const { status, data, error } = useLiveQuery(db, query, { ...options, keepPrevious });
  const isLoadingMore = status === 'loading' && pages > list.pages;
  const hasMore = Boolean(data?.next);
  hasLoaded.current ||= status === 'ready';

  const loadMore = useCallback(() => {
    if (!db || status !== 'ready' || !hasMore) return;
    lastPageCounts.set(db, key, pages + 1);
    setGrown({ list, pages: pages + 1 });
  }, [list, pages, status, hasMore]);
  const nodes = useMemo(() => data?.nodes ?? [], [data]);
  return { status: isLoadingMore ? 'ready' : status, error, nodes, hasMore, loadMore, isLoadingMore };
}
