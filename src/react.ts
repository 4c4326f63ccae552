// `pocketgraph/react`: live queries as hooks.

export { useBlobUrl } from './react/blob-url.js';
export { useLiveField, type LiveField } from './react/field.js';
export { useLiveInfiniteQuery, type LiveInfiniteQuery } from './react/infinite-query.js';
export { useLiveQuery, type LiveQuery, type LiveQueryOptions } from './react/query.js';
export { useLiveSuspenseQuery } from './react/suspense-query.js';
export { useSyncProblems, useSyncStatus } from './react/sync.js';
