import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle, moduleOf } from '../../../scripts/bundle.mjs';
import installSqlite from '../../../scripts/sqlite.mjs';
import { forkServer, syncSchemaOf } from '../../support/sync-load/app.mjs';
import { LoadClient } from '../../support/sync-load/client.mjs';
import { OUT } from '../harness/install.mjs';
import { deviceRows, measureDevices } from './sync/devices.mjs';
import { measureServer, serverRows } from './sync/server.mjs';

export const title = 'Sync';

export const about = `A node is a key, a short text and a number. Each server is a process of its own on loopback: ours on SQLite, and
\`express-pouchdb\` on LevelDB. PouchDB replicates in batches of 1,000. Downloads, pushes and edits are timed on the page, and
a push ends when the device has caught up. Local writes are inserts and updates in turn, timed in the worker while sync is paused.
The server's memory is its heap and its buffers, after a garbage collection.`;

export const rows = { ...deviceRows, ...serverRows };

async function startPouchServer(folder) {
  const child = fork(join(import.meta.dirname, 'sync/pouchdb-server.mjs'), [folder], { cwd: folder });
  const url = `http://127.0.0.1:${(await once(child, 'message'))[0]}`;
  const send = async (method, path, body) => {
    const headers = { 'content-type': 'application/json' };
    return (await fetch(`${url}/${path}`, { method, headers, body: JSON.stringify(body) })).json();
  };
  return {
    url,
    kill: () => child.kill(),
    count: async (space) => (await send('GET', space)).doc_count,
    async fill(space, nodes) {
      await send('PUT', space);
      for (let from = 0; from < nodes; from += 1000) {
        const noteOf = (_, i) => ({ _id: `filler ${from / 1000 + 1} ${i}`, title: 'Buy tea', views: 1 });
        await send('POST', `${space}/_bulk_docs`, {
          docs: Array.from({ length: Math.min(1000, nodes - from) }, noteOf),
        });
      }
    },
  };
}

export async function run(measurements) {
  installSqlite();
  // The build lies inside the repository, so that it finds the package's dependencies.
  mkdirSync(OUT, { recursive: true });
  const dist = mkdtempSync(join(OUT, 'dist-'));
  await bundle(dist);
  const client = new LoadClient(syncSchemaOf(await import(pathToFileURL(join(dist, moduleOf('inline'))).href)));
  const newFolder = () => mkdtempSync(join(measurements.site.folder, 'server-'));
  const withServer = async (options, work) => {
    const server = await forkServer(dist, { path: newFolder(), ...options });
    await work(server).finally(server.kill);
  };
  const pouchdb = await startPouchServer(newFolder());
  try {
    await withServer({}, (server) => {
      const fill = (space, nodes) => client.fill(server, space, nodes);
      const count = async (space) => (await client.download(server, space)).nodes;
      return measureDevices(measurements, { pocketgraph: { url: server.url, fill, count }, pouchdb });
    });
    await measureServer(measurements, client, withServer);
  } finally {
    pouchdb.kill();
    rmSync(dist, { recursive: true });
  }
}
