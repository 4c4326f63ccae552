// Moves the spaces of a server's folder to Dgraph, each in one commit, with its stamps, its history and its receipts. So a
// device's cursor and pending writes mean there what they meant here.

import { GraphError } from '../../base/errors.js';
import { nodeId } from '../../sync/node-keys.js';
import type { FileStore } from '../files/file-store.js';
import type { ServerFolder } from '../server-storage.js';
import { slugOfSpace } from '../space-names.js';
import type { ServerApp } from '../space/app.js';
import { SpaceDatabase } from '../space/database.js';
import { readDeltas, type SpaceDelta, type StampedRecord } from '../space/delta.js';
import { isInHistory, readSpaceHead } from '../space/history.js';
import type { DgraphCluster } from './dgraph-cluster.js';
import type { DeltaToCommit } from './dgraph-space.js';

/**
 * Sends what Dgraph lacks of a space, and resolves to the number of nodes and tombstones in that. The space's file is
 * migrated if it is behind, and otherwise stays as it is.
 */
export async function moveSpace(app: ServerApp, folder: ServerFolder, cluster: DgraphCluster, name: string) {
  const space = cluster.spaceNamed(name);
  const database = await SpaceDatabase.open(app, { name, store: folder.storeOf(name) });
  try {
    await database.upgrade();
    await copyFiles(folder.files, cluster.files, `files:${slugOfSpace(name)}:`);
    return await database.read(async (graph) => {
      if (await space.hasCommit(await readSpaceHead(graph))) return 0;
      const { point, version = app.version } = await space.head.read();
      if (version === app.version && (await isInHistory(graph, point))) {
        const delta = await joined(readDeltas(graph, app.schema, point.counter));
        if (await space.commit(point, delta)) return delta.records.length;
      }
      const problem = `Dgraph has the space ${name} with other writes, or in another version, than ${folder.fileOf(name)}`;
      throw new GraphError('conflict', `${problem}. Neither was changed.`);
    });
  } finally {
    await database.close();
  }
}

async function joined(series: AsyncIterable<SpaceDelta>): Promise<DeltaToCommit> {
  const deltas: SpaceDelta[] = [];
  const records = new Map<string, StampedRecord>();
  for await (const delta of series) {
    deltas.push(delta);
    for (const stamped of delta.records) records.set(nodeId(stamped.record), stamped);
  }
  const [entries, commits] = [deltas.flatMap((delta) => delta.entries), deltas.flatMap((delta) => delta.commits)];
  return { records: [...records.values()], entries, commits, head: commits[commits.length - 1] };
}

/** A file exists once its index does, so the indexes go last. */
async function copyFiles(from: FileStore, to: FileStore, base: string): Promise<void> {
  const isIndex = (key: string) => Number(key.endsWith('-index'));
  for (const key of (await from.getKeys(base)).sort((a, b) => isIndex(a) - isIndex(b))) {
    const bytes = (await to.hasItem(key)) ? undefined : await from.getItemRaw(key);
    if (bytes) await to.setItemRaw(key, new Uint8Array(bytes as ArrayBuffer));
  }
}
