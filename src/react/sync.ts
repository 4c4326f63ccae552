import { useMemo, useSyncExternalStore } from 'react';
import type { Database } from '../client/api.js';
import type { SyncProblem, SyncStatus } from '../contract/sync-link.js';
import type { Absent } from './subscription.js';

type Syncing = Pick<Database, 'sync'>;

const STARTING: SyncStatus = { state: 'syncing', pending: 0 };
const NO_PROBLEMS: readonly SyncProblem[] = [];

/** The status of sync. Without a database, and on a server, it is `syncing` with nothing pending. */
export function useSyncStatus(db: Syncing | Absent): SyncStatus {
  return useLatest(db ? db.sync.status : undefined, STARTING);
}

/** The stored problems of sync, oldest first. Without a database, and on a server, there are none. */
export function useSyncProblems(db: Syncing | Absent): readonly SyncProblem[] {
  return useLatest(db ? db.sync.problems : undefined, NO_PROBLEMS);
}

function useLatest<T>(listen: ((listener: (value: T) => void) => () => void) | undefined, initial: T): T {
  const store = useMemo(() => {
    let latest = initial;
    const subscribe = (onChange?: () => void) =>
      listen?.((value) => {
        latest = value;
        onChange?.();
      }) ?? (() => {});
    // A handle that syncs answers at once, so the first render already has its value.
    subscribe()();
    return { subscribe, read: () => latest };
  }, [listen, initial]);
  return useSyncExternalStore(store.subscribe, store.read, () => initial);
}
