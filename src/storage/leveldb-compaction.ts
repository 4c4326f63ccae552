// Chromium keeps all of an origin's IndexedDB in one LevelDB. Deleting any database makes LevelDB move on to a new log and
// compact its newest files. So a connection makes and deletes an empty database of its own, for two reasons.
//
// Safety. A browser that is killed in the middle of a write leaves half a record at the end of its log. The next start
// forgives that and appends to the same log. The start after that finds a bad checksum in the middle of it, and deletes
// every database of the origin. A new log soon after connecting prevents that.
//
// Space. A deleted record stays on disk until a compaction, and so does the copy that Chromium makes in order to roll
// back. After a load in batches, those take twice as much room as the data.

import { deleteDB, openDB } from 'idb';

const SCRATCH = 'pocketgraph-scratch';
/** The first compaction waits for a pause this long between reads, so as not to slow the first screen. */
const AFTER_READ_MS = 100;
/** Reads put it off only for this long after connecting. */
const MAX_FIRST_DELAY_MS = 600;
/** Another is due once this much has been written, which is the size of LevelDB's log. */
const DUE_AFTER_BYTES = 4_000_000;
/** It then waits until nothing has been written for this long. */
const AFTER_WRITE_MS = 2000;
/** Another tab can freeze while it has the scratch database open. */
const TIMEOUT_MS = 1000;

/** Decides when LevelDB is made to compact. It does nothing in other browsers, and never fails. */
export class LevelDbCompactor {
  private readonly isChromium = /Chrom(e|ium)\//.test(globalThis.navigator?.userAgent ?? '');
  /** Set while a compaction is due. */
  private timer: ReturnType<typeof setTimeout> | undefined;
  private last: Promise<void> | undefined;
  private bytesWritten = 0;
  private connectedAt: number | undefined;

  onConnect(): void {
    this.connectedAt ??= performance.now();
    this.onRead();
  }

  onRead(): void {
    if (this.last || this.connectedAt === undefined) return;
    if (performance.now() - this.connectedAt < MAX_FIRST_DELAY_MS) this.schedule(AFTER_READ_MS);
  }

  onWrite(bytes: number): void {
    this.bytesWritten += bytes;
    // The first compaction is for safety, so writes do not put it off.
    if (this.last && this.bytesWritten >= DUE_AFTER_BYTES) this.schedule(AFTER_WRITE_MS);
  }

  /** Starts a compaction that is due at once, and waits until the browser has been asked for it. */
  async flush(): Promise<void> {
    if (this.timer) {
      clearTimeout(this.timer);
      this.timer = undefined;
      // Chromium still reads the old files while it compacts, so only the next compaction removes them.
      this.last = this.bytesWritten >= DUE_AFTER_BYTES ? compact().then(compact) : compact();
      this.bytesWritten = 0;
    }
    await this.last;
  }

  private schedule(ms: number): void {
    clearTimeout(this.timer);
    if (this.isChromium) this.timer = setTimeout(() => void this.flush(), ms);
  }
}

function compact(): Promise<void> {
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
