import { GraphError } from '../../base/errors.js';
import type { SyncedSchema } from '../../contract/sync-data.js';
import type { PulledPage, PullRequest } from '../../contract/sync-protocol.js';
import type { Graph } from '../../graph/graph.js';
import type { ServerApp } from './app.js';
import { referencedHashes } from './blobs.js';
import { SpaceDatabase, type SpaceOptions } from './database.js';
import { createSpaceHandle, type SpaceHandle } from './handle.js';
import { formatCursor, isInHistory, parseCursor, readSpaceHead, type HistoryPoint } from './history.js';
import { Judge, type IncomingPush, type SpaceAccess } from './judge.js';
import { PageReader, parsePageToken } from './pages.js';
import { WriteQueue } from './queue.js';

/** One open space: what a device can ask of it, and what the server's own code can. */
export class Space {
  readonly handle: SpaceHandle;
  private readonly queue: WriteQueue;
  private readonly pages = new PageReader();
  /** Each ends one long poll. */
  private readonly waiting = new Set<() => void>();
  private closing: Promise<void> | undefined;

  /** The database has to be in the app's version. */
  constructor(readonly database: SpaceDatabase) {
    this.queue = new WriteQueue(database);
    this.handle = createSpaceHandle(database, this.queue);
    database.core.journal.transitions.add(() => this.wakePolls());
  }

  /** Opens a space whose truth is in the store, and migrates it if it is behind. */
  static async open(app: ServerApp, options: SpaceOptions): Promise<Space> {
    const database = await SpaceDatabase.open(app, options);
    try {
      await database.upgrade();
      return new Space(database);
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  /**
   * Starts each request. It catches up, and throws `diverged` if the cursor is not in the space's history. A push need not
   * ask a back end for news first, since its commit finds out whether there is any.
   */
  async checkCursor(cursor: string | undefined, { isPushing = false } = {}): Promise<void> {
    const { database } = this;
    const point = cursor === undefined ? undefined : parseCursor(cursor);
    if (isPushing && database.backend && (!point || (await database.read((graph) => isInHistory(graph, point)))))
      return;
    await database.catchUp();
    await database.read((graph) => checkPoint(graph, point));
  }

  /** Resolves to how many of the writes, from the first, are judged and on disk. */
  push(access: SpaceAccess, push: IncomingPush, cursor?: string): Promise<number> {
    const { database } = this;
    return this.queue.submit(async (group) => {
      // A back end may turn out to have been restored, and the group then runs again on another history.
      if (database.backend && cursor !== undefined) await checkPoint(group.draft.graph, parseCursor(cursor));
      return new Judge(database, group, access).judge(push);
    }, push.writes.length);
  }

  /** Answers at once, with or without news. `schema` is what `ServerApp.accept` gave for the device. */
  async pull(
    user: string,
    schema: SyncedSchema,
    cursor: string | undefined,
    request: PullRequest,
  ): Promise<PulledPage> {
    const point = cursor === undefined ? undefined : parseCursor(cursor);
    const page = request.page === undefined ? undefined : parsePageToken(request.page);
    return this.database.read(async (graph) => {
      await checkPoint(graph, point);
      await checkPoint(graph, page?.seen);
      return this.pages.read(graph, { ...request, user, schema, cursor: point, page });
    });
  }

  /** Resolves once the space has moved on from the cursor, the signal fires or the space closes. */
  async waitForNews(cursor: string, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.closing) {
      let wake = () => {};
      const woken = new Promise<void>((resolve) => (wake = resolve));
      this.waiting.add(wake);
      signal.addEventListener('abort', wake);
      try {
        if (formatCursor(await this.database.read(readSpaceHead)) !== cursor) return;
        await woken;
      } finally {
        this.waiting.delete(wake);
        signal.removeEventListener('abort', wake);
      }
    }
  }

  /** The hashes of the files that the space's nodes refer to. */
  async referencedFiles(): Promise<Set<string>> {
    await this.database.catchUp();
    return this.database.read(referencedHashes);
  }

  /** Finishes the writes that are waiting, ends the long polls, and closes the store. */
  close(): Promise<void> {
    this.wakePolls();
    return (this.closing ??= this.queue.close().then(() => this.database.close()));
  }

  private wakePolls(): void {
    for (const wake of this.waiting) wake();
  }
}

async function checkPoint(graph: Graph, point: HistoryPoint | undefined): Promise<void> {
  if (!point || (await isInHistory(graph, point))) return;
  const problem =
    'The server does not have the state that this device has seen. It may have been restored from a backup';
  throw new GraphError('diverged', `${problem}. Nothing was deleted here, and reload() goes on from there.`);
}
