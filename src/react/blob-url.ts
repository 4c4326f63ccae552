import { useEffect, useState } from 'react';
import type { GraphError } from '../base/errors.js';
import type { Database } from '../client/api.js';
import type { BlobRef } from '../contract/blob.js';
import type { Absent } from './subscription.js';

/**
 * An object URL for the file of a `blob()` field, which is revoked when the file changes or the component goes. It is
 * undefined while the file loads, without one, and on a server. Without `onError`, a failure goes to the console.
 */
export function useBlobUrl(
  db: (Pick<Database, 'blob'> & Partial<Pick<Database, 'sync'>>) | Absent,
  ref: BlobRef | Absent,
  { onError = console.error }: { onError?: (error: GraphError) => void } = {},
): string | undefined {
  // The URL depends on the bytes and their type only, so a renamed file does not load again.
  const key = ref && `${ref.hash} ${ref.type}`;
  const [loaded, setLoaded] = useState<{ db: unknown; key: unknown; url: string }>();
  useEffect(() => {
    if (!db || !ref) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const show = (file: File) => {
      const url = URL.createObjectURL(file);
      signal.addEventListener('abort', () => URL.revokeObjectURL(url));
      setLoaded({ db, key, url });
    };
    const fail = (error: GraphError) => {
      if (error.code === 'network' && db.sync) whenSyncedAgain(db.sync, signal, load);
      onError(error);
    };
    const load = (): void =>
      void db.blob(ref, { signal }).then(
        (file) => signal.aborted || show(file),
        (error: GraphError) => signal.aborted || fail(error),
      );
    load();
    return () => {
      controller.abort();
      setLoaded(undefined);
    };
  }, [db, key]);
  return loaded && loaded.db === db && loaded.key === key ? loaded.url : undefined;
}

/** Calls `retry` once, at the next change to `synced`. A download that keeps failing therefore makes no loop. */
function whenSyncedAgain(sync: Database['sync'], signal: AbortSignal, retry: () => void): void {
  let wasBehind = false;
  const stop = sync.status(({ state }) => {
    if (state !== 'synced') wasBehind = true;
    else if (wasBehind) {
      stop();
      retry();
    }
  });
  signal.addEventListener('abort', stop);
}
