// Migrates a space that lives in Dgraph. The steps run on a copy in memory, and their result is one ordinary commit, which
// also raises the version in the head. So a space is migrated whole and once, and no cache is ever in between versions.

import type { NodeKey } from '../../contract/sync-data.js';
import { MemoryStore } from '../../storage/memory-store.js';
import { nodeId } from '../../sync/node-keys.js';
import { ServerApp } from '../space/app.js';
import { SpaceDatabase } from '../space/database.js';
import { readDeltas, type StampedRecord } from '../space/delta.js';
import { newPoint, readSpaceHead, type HistoryPoint } from '../space/history.js';
import type { DgraphSpace } from './dgraph-space.js';
import { loadSpace } from './load.js';
import type { StoredApp } from './stored-app.js';

/** Other servers wait this long for a migrating server that has stopped renewing its lease. */
const LEASE_MS = 10_000;

/** Resolves when this server or another has tried. The caller has to look at the head again. */
export async function migrateSpace(app: ServerApp, name: string, space: DgraphSpace): Promise<void> {
  const head = await space.head.readWhenFree();
  if ((head.version ?? app.version) >= app.version || !(await space.head.takeLease(head, LEASE_MS))) return;
  await space.head.whileLeased(async () => {
    const stored = await space.storedApp();
    if (!stored || stored.version >= app.version) return;
    const store = new MemoryStore();
    const nodes = new Map<string, NodeKey>();
    const base = await using(SpaceDatabase.open(appFrom(stored), { name, store }), (old) => load(old, space, nodes));
    const records = await using(SpaceDatabase.open(app, { name, store }), (next) => recordsAfter(next, base));
    for (const { record } of records) nodes.delete(nodeId(record));
    // The nodes that are gone get tombstones, which take the place of their rows and clear their mirrors.
    let counter = records.at(-1)?.stamp ?? base.counter;
    for (const record of nodes.values()) records.push({ stamp: ++counter, record });
    const point = newPoint(Math.max(counter, base.counter + 1));
    await space.commit(base, { records, entries: [], commits: [point], head: point });
  });
}

/** Fills `nodes` with those that exist, and gives the point that was loaded. */
async function load(database: SpaceDatabase, space: DgraphSpace, nodes: Map<string, NodeKey>): Promise<HistoryPoint> {
  await database.write((draft) =>
    loadSpace(database, draft, space, ({ records }) => {
      for (const { record } of records) {
        if (record.fields) nodes.set(nodeId(record), { type: record.type, key: record.key });
        else nodes.delete(nodeId(record));
      }
    }),
  );
  return database.read(readSpaceHead);
}

/** A migration stamps every node anew. */
function recordsAfter(database: SpaceDatabase, { counter }: HistoryPoint): Promise<StampedRecord[]> {
  return database.read(async (graph) => {
    const records: StampedRecord[] = [];
    for await (const delta of readDeltas(graph, database.app.schema, counter)) records.push(...delta.records);
    return records;
  });
}

/** Brings the database to its app's version, and closes it after the work. */
async function using<T>(opening: Promise<SpaceDatabase>, work: (database: SpaceDatabase) => Promise<T>): Promise<T> {
  const database = await opening;
  try {
    await database.upgrade();
    return await work(database);
  } finally {
    await database.close();
  }
}

/** An earlier version of the app, as far as loading its records needs it. */
function appFrom({ version, tree, schema }: StoredApp): ServerApp {
  return new ServerApp({
    version,
    schema: { $tree: tree, $sync: { schema, problems: [], check() {}, checkWrite() {} } },
  });
}
