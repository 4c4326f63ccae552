// Chromium keeps all of an origin's IndexedDB in one LevelDB. A browser that is killed in the middle of a write leaves
// half a record at the end of its log. The next start forgives that and appends to the same log; the start after that
// finds a bad checksum in the middle of it, and deletes every database of the origin. Deleting any database makes
// LevelDB move on to a new log, so each connection does that once, to an empty one of its own.

import { deleteDB, openDB } from 'idb';

const SCRATCH = 'pocketgraph-scratch';
/** Late enough not to slow the first query. */
const DELAY_MS = 100;
/** Another tab can freeze while it has the scratch database open. */
const TIMEOUT_MS = 1000;

/** Schedules a rotation of LevelDB's log. The returned function starts it at once and waits for it. It never fails. */
export function rotateLogSoon(): () => Promise<void> {
  if (!/Chrom(e|ium)\//.test(globalThis.navigator?.userAgent ?? '')) return () => Promise.resolve();
  let rotated: Promise<void> | undefined;
  const rotateNow = () => {
    clearTimeout(timer);
    return (rotated ??= rotateLog());
  };
  const timer = setTimeout(rotateNow, DELAY_MS);
  return rotateNow;
}

function rotateLog(): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, TIMEOUT_MS);
    const done = () => resolve(clearTimeout(timer));
    makeAndDeleteScratch().then(done, done);
  });
}

async function makeAndDeleteScratch(): Promise<void> {
  const upgrade = (_db: unknown, _from: unknown, _to: unknown, { done }: { done: Promise<void> }) =>
    void done.catch(() => undefined);
  (await openDB(SCRATCH, 1, { upgrade })).close();
  await deleteDB(SCRATCH);
}
