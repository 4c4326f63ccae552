// A real sync server on loopback, devices that reach it over HTTP, and a network that can be made to fail. Everything
// that is started here ends with the test.

import 'fake-indexeddb/auto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newId, open } from 'pocketgraph';
import { createSyncServer, nodeListener } from 'pocketgraph/server';
import { expect, onTestFinished } from 'vitest';
import { backEndOptions, backUpDgraph } from './sync-dgraph.js';

export const SPACE = 'team';

/** A user's token is their name. */
export const userOf = (request: Request) => request.headers.get('authorization')?.replace('Bearer ', '');

/** Takes the options of `createSyncServer`. Unless they say which back end, it is the Dgraph at DGRAPH_URL if that is set. */
export async function startServer(options) {
  options = { ...(await backEndOptions(options)), ...options };
  const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-sync-'));
  const path = join(folder, 'data');
  const authorize = (request) => (userOf(request) ? { user: userOf(request), write: true } : null);
  let server, listener;
  const start = async () => {
    server = await createSyncServer({ path, authorize, ...options });
    listener = nodeListener(server);
  };
  await start();
  // A connection that the server closes while it is idle can fail the next request of a busy test.
  const http = createServer({ keepAliveTimeout: 0 }, (request, response) => listener(request, response));
  await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
  onTestFinished(async () => {
    await new Promise((resolve) => http.close(resolve).closeAllConnections());
    await server.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Stops the server, and starts it at the same URL with some options changed. */
  const restart = async (changed = {}, whileDown = () => {}) => {
    await server.close();
    whileDown();
    options = { ...options, ...changed };
    await start();
  };
  const url = `http://127.0.0.1:${http.address().port}/sync`;
  return {
    url,
    path,
    restart,
    options: () => options,
    space: (name = SPACE) => server.space(name),

    /** Resolves to a function that restores the backup. */
    async backUp() {
      if (options.dgraph) return backUpDgraph(options.dgraph);
      const copy = join(folder, newId());
      await restart({}, () => cpSync(path, copy, { recursive: true }));
      return () =>
        restart({}, () => {
          rmSync(path, { recursive: true });
          cpSync(copy, path, { recursive: true });
        });
    },

    /**
     * Opens a device with the server's schema. It takes `user`, `space`, `token` and the options of `open`. One with a
     * `name` or a `path` is stored, so it can be opened again or twice at once. The handle has its own `network` as a member.
     */
    async device({ user = 'ada', space = SPACE, token = user, network = new Network(), ...others } = {}) {
      const { schema, version, migrations } = options;
      const where = (others.name ?? others.path) ? {} : { name: 'device', storage: 'memory' };
      const sync = { url, space, token, fetch: network.fetch };
      const db = await open({ ...where, schema, version, migrations, sync, ...others });
      onTestFinished(() => db.close());
      return Object.assign(db, { network });
    },
  };
}

/** What lies between one device and the server. */
export class Network {
  /** The body of each request that the device has made. */
  requests = [];
  /**
   * Answers in the server's place, or throws. It is given the parsed `request`, its `bytes`, its `signal`, and `send`,
   * which passes the request on, or another one.
   */
  fault = undefined;

  fetch = async (url, init) => {
    const request = JSON.parse(init.body);
    this.requests.push(request);
    const send = (other?) => fetch(url, other ? { ...init, body: JSON.stringify(other) } : init);
    return this.fault
      ? this.fault({ request, bytes: Buffer.byteLength(init.body), signal: init.signal, send })
      : send();
  };

  /** Makes every new request fail. A long poll that is open already still gets its answer. */
  cut() {
    this.fault = () => Promise.reject(new TypeError('fetch failed'));
  }

  heal() {
    this.fault = undefined;
  }
}

/** Resolves to the first value that passes the test, as in `firstWhere(db.sync.status, ({ pending }) => !pending)`. */
export function firstWhere(subscribe, passes = () => true) {
  let stop;
  return new Promise((resolve) => (stop = subscribe((value) => passes(value) && resolve(value)))).finally(() => stop());
}

export const statusOf = (db) => firstWhere(db.sync.status);
export const problemsOf = (db) => firstWhere(db.sync.problems);
export const reaches = (db, wanted) => firstWhere(db.sync.status, ({ state }) => state === wanted);

/** Every synced fact, by type and key, with the target of each edge named by its key. It reads through plain DQL. */
export async function contentsOf(db, g) {
  const { types } = g.$sync.schema;
  const keys = types.map(({ key }) => `<${key.predicate}>`).join(' ');
  const selectionOf = ({ predicate, type, lang }) =>
    type === 'uid' ? `<${predicate}> @facets { ${keys} }` : lang ? `<${predicate}>@*` : `<${predicate}> @facets`;
  const contents = {};
  for (const { name, key, fields } of types) {
    const selection = [key, ...fields].map(selectionOf).join(' ');
    const { nodes } = await db.query(`{ nodes(func: type(<${name}>)) { ${selection} } }`);
    const edgeLists = fields.filter(({ type, list }) => type === 'uid' && list);
    for (const node of nodes) {
      // Such edges come in the order of their uids, which differ between devices. An ordered one has its position.
      for (const { predicate } of edgeLists) node[predicate]?.sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1));
      contents[`${name} ${textOf(node[key.predicate])}`] = node;
    }
  }
  return contents;
}

function textOf(value) {
  return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? String(member) : member));
}

/** Heals and settles every device. Then each must equal the server, have an empty outbox, and pass `check`. */
export async function expectConverged(server, devices, space = SPACE) {
  for (const db of devices) db.network?.heal();
  await Promise.all(devices.map((db) => db.sync.resume()));
  // The second time, each device gets what the later ones pushed.
  for (const db of [...devices, ...devices]) await db.sync.settled();
  const { schema } = server.options();
  const expected = await contentsOf(await server.space(space), schema);
  for (const db of devices) {
    expect(await contentsOf(db, schema)).toEqual(expected);
    expect(await statusOf(db)).toEqual({ state: 'synced', pending: 0 });
    expect((await db.check()).problems).toEqual([]);
  }
}
