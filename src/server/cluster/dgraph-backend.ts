// Keeps the database of a space as a cache of Dgraph.

import { GraphError, hasCode } from '../../base/errors.js';
import { dropData } from '../../mutation/alter.js';
import type { SpaceDatabase } from '../space/database.js';
import type { SpaceBackend } from '../space/delta.js';
import { formatCursor, EMPTY_SPACE, isInHistory, readSpaceHead, type HistoryPoint } from '../space/history.js';
import { restampIfStale } from '../space/restamp.js';
import type { DeltaToCommit, DgraphSpace } from './dgraph-space.js';
import { isSamePoint } from './head.js';
import type { HeadWatcher } from './head-watcher.js';
import { loadSpace } from './load.js';
import { migrateSpace } from './migrate-space.js';
import { refuseNewer } from './stored-app.js';

/** Each further attempt follows a restore, or a race to migrate. */
const MAX_ATTEMPTS = 20;

export class DgraphBackend implements SpaceBackend {
  private running: Promise<void> | undefined;
  private next: Promise<void> | undefined;
  /** The last point that the watcher reported and that needs no more work. */
  private handled: string | undefined;
  private readonly stopWatching: () => void;

  constructor(
    private readonly database: SpaceDatabase,
    private readonly space: DgraphSpace,
    watcher: HeadWatcher,
  ) {
    this.stopWatching = watcher.watch(
      space.head.id,
      (point) => void this.onWatched(point ?? formatCursor(EMPTY_SPACE)),
    );
  }

  commit(base: HistoryPoint, delta: DeltaToCommit): Promise<boolean> {
    return this.space.commit(base, delta);
  }

  /** One that is running may have looked too early, so all the calls that come meanwhile share the one after it. */
  catchUp(): Promise<void> {
    if (!this.running) return (this.running = this.bringUpToDate().finally(() => (this.running = undefined)));
    const again = () => {
      this.next = undefined;
      return this.running ?? this.catchUp();
    };
    return (this.next ??= this.running.then(again, again));
  }

  async close(): Promise<void> {
    this.stopWatching();
    await Promise.allSettled([this.running, this.next]);
  }

  /** A commit to the cache wakes its long polls and live queries. A failure shows at the next request. */
  private async onWatched(point: string): Promise<void> {
    if (point === this.handled || this.running) return;
    try {
      if (point !== formatCursor(await this.database.read(readSpaceHead))) await this.catchUp();
      this.handled = point;
    } catch (error) {
      if (!hasCode(error, 'network', 'timeout', 'remote')) this.handled = point;
    }
  }

  private async bringUpToDate(): Promise<void> {
    const { database, space } = this;
    for (let attempts = 1; attempts <= MAX_ATTEMPTS; attempts++) {
      const cached = await database.read(readSpaceHead);
      const { point, version = database.app.version } = await space.head.read();
      if (isSamePoint(point, cached) || (await this.hasReached(point, cached))) return;
      refuseNewer({ ...space.app, version }, space.app);
      if (version < database.app.version) await migrateSpace(database.app, database.name, space);
      else if (await this.load(point, cached)) return;
    }
    throw new GraphError('conflict', `The space ${database.name} kept changing while this server read it.`);
  }

  /** Whether this server's own commits have taken the cache to the point since it was at `cached`. */
  private async hasReached(point: HistoryPoint, cached: HistoryPoint): Promise<boolean> {
    return point.counter > cached.counter && this.database.read((graph) => isInHistory(graph, point));
  }

  /** Resolves to false if Dgraph changed its history during the attempt. */
  private async load(point: HistoryPoint, cached: HistoryPoint): Promise<boolean> {
    const { database, space } = this;
    const goOn = () =>
      database.write(async (draft) => {
        // The commit that was under way may have been the one.
        if (point.counter <= cached.counter || !(await isInHistory(draft.graph, point)))
          await loadSpace(database, draft, space);
      });
    const startAgain = () =>
      database.write(async (draft) => {
        dropData(draft);
        await restampIfStale(draft, database.app);
        await loadSpace(database, draft, space);
      });
    return (await unlessDiverged(goOn())) || unlessDiverged(startAgain());
  }
}

async function unlessDiverged(work: Promise<void>): Promise<boolean> {
  try {
    await work;
    return true;
  } catch (error) {
    if (hasCode(error, 'diverged')) return false;
    throw error;
  }
}
