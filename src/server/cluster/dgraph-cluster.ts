// A server whose spaces live in Dgraph. What it keeps itself is a cache.

import { unref } from '../../base/async.js';
import { GraphError, hasCode, messageOf } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import { checkObject } from '../../client/arguments.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { parseRunName } from '../../graph/run-names.js';
import type { Transition } from '../../journal/version.js';
import { endpointFor, type EndpointOptions } from '../../remote/endpoint.js';
import { MemoryStore } from '../../storage/memory-store.js';
import { SqliteStore } from '../../storage/sqlite/sqlite-store.js';
import type { Store } from '../../storage/store.js';
import { indexSchema } from '../../sync/schema-index.js';
import type { FileStore } from '../files/file-store.js';
import type { ServerFolder } from '../server-storage.js';
import { slugOfSpace } from '../space-names.js';
import type { ServerApp } from '../space/app.js';
import { SpaceDatabase, type SpaceOptions } from '../space/database.js';
import { readSpaceHead } from '../space/history.js';
import { Space } from '../space/space.js';
import { DgraphBackend } from './dgraph-backend.js';
import { DgraphClient } from './dgraph-client.js';
import { DgraphFileStore } from './dgraph-file-store.js';
import { DgraphSpace } from './dgraph-space.js';
import { HeadWatcher } from './head-watcher.js';
import { mirrorSchemaOf } from './mirror-schema.js';
import { shortHash } from './rows.js';
import { storedAppOf, type StoredApp } from './stored-app.js';

/** The caches lie apart from the files of spaces that live in the folder, since a cache is emptied without asking. */
const CACHE_FOLDER = 'cache';
/** How long a server that is starting waits for Dgraph. */
const MAX_START_MS = 5000;

export class DgraphCluster {
  readonly files: FileStore;
  private readonly client: DgraphClient;
  private readonly watcher: HeadWatcher;
  private readonly stored: StoredApp;
  /** A cache serves only the schema that it was filled under, so its name says which. */
  private readonly cacheName: string;
  /** The predicates that sync, and the others of which there has been a warning. */
  private readonly knownPredicates: Set<string>;

  /** Without a `folder`, the caches are in memory. Nothing is sent to Dgraph yet. */
  constructor(
    private readonly app: ServerApp,
    options: EndpointOptions,
    private readonly folder: ServerFolder | undefined,
    files: FileStore | undefined,
  ) {
    checkObject(options, 'The option dgraph', 'an object such as { url: "http://localhost:8080" }');
    const blob = app.schema.types.flatMap(({ fields }) => fields).find((field) => field.blob);
    if (blob && !files) {
      const problem = `${blob.predicate} holds files, and with dgraph, path is only a cache`;
      throw new GraphError('invalid-argument', `${problem}. Give the option files a store that all servers share.`);
    }
    this.stored = storedAppOf(app);
    const { version, tree, schema } = this.stored;
    const endpoint = endpointFor(options, 'The option dgraph', []);
    this.client = new DgraphClient(endpoint, { version, mirror: mirrorSchemaOf(tree, schema) }, app.warn);
    this.watcher = new HeadWatcher(this.client);
    this.files = files ?? new DgraphFileStore(this.client);
    this.knownPredicates = new Set([TYPE_PREDICATE, ...indexSchema(schema).predicates]);
    this.cacheName = shortHash([JSON.stringify(this.stored)]);
  }

  /** Declares the schema. A server starts even if Dgraph does not answer, and then tries again at each request. */
  async start(): Promise<void> {
    const declaring = this.client
      .schema()
      .catch((error: unknown) => this.app.warn(`Devices will wait until Dgraph answers. ${messageOf(error)}`));
    await Promise.race([declaring, new Promise((resolve) => unref(setTimeout(resolve, MAX_START_MS)))]);
  }

  spaceNamed(name: string): DgraphSpace {
    return new DgraphSpace(this.client, name, this.stored);
  }

  /** Opens the space's cache and brings it up to date. One that is damaged is made anew. */
  async openSpace(options: Omit<SpaceOptions, 'store'>): Promise<Space> {
    const { name } = options;
    const space = this.spaceNamed(name);
    await this.refuseUnmoved(name, space);
    try {
      return await this.openCache(space, { ...options, store: await this.cacheOf(name, false) });
    } catch (error) {
      if (!hasCode(error, 'corrupt', 'storage-unavailable', 'format-too-new')) throw error;
      return this.openCache(space, { ...options, store: await this.cacheOf(name, true) });
    }
  }

  private async openCache(space: DgraphSpace, options: SpaceOptions): Promise<Space> {
    const database = await SpaceDatabase.open(this.app, options);
    try {
      await database.upgrade();
      database.backend = new DgraphBackend(database, space, this.watcher);
      database.core.journal.transitions.add((transition) => this.warnOfUnsynced(transition));
      await database.catchUp();
      return new Space(database);
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  private warnOfUnsynced({ after, batch }: Transition): void {
    const ids = new Set(batch.flatMap(({ run, clear }) => (clear ? [] : parseRunName(run).id)));
    for (const { name, id } of after.catalog.predicates.values()) {
      if (!ids.has(id) || this.knownPredicates.has(name)) continue;
      this.knownPredicates.add(name);
      this.app.warn(`${name} does not sync, so what the server writes there is only in its cache, and will be lost.`);
    }
  }

  /** It deletes the space's caches of other schemas, and with `afresh` this one's too. */
  private async cacheOf(space: string, afresh: boolean): Promise<Store> {
    if (!this.folder) return new MemoryStore();
    const [fs, path] = [nodeModule('node:fs/promises'), nodeModule('node:path')];
    const folder = path.join(this.folder.path, CACHE_FOLDER, slugOfSpace(space));
    await fs.mkdir(folder, { recursive: true });
    for (const file of await fs.readdir(folder))
      if (afresh || !file.startsWith(this.cacheName)) await fs.rm(path.join(folder, file), { force: true });
    // A cache that loses its last commits in a power cut only has to catch up.
    return new SqliteStore(path.join(folder, `${this.cacheName}.db`), { durability: 'relaxed' });
  }

  /** Serving a space without the writes in its file would show its devices that they have diverged, or an empty space. */
  private async refuseUnmoved(name: string, space: DgraphSpace): Promise<void> {
    const { folder } = this;
    if (!folder || !nodeModule('node:fs').existsSync(folder.fileOf(name))) return;
    const database = await SpaceDatabase.open(this.app, { name, store: folder.storeOf(name) });
    const head = await database.read(readSpaceHead).finally(() => database.close());
    if (await space.hasCommit(head)) return;
    const problem = `${folder.fileOf(name)} has writes that Dgraph lacks`;
    throw new GraphError('storage-unavailable', `${problem}. Run pocketgraph move, or take the file away.`);
  }
}
