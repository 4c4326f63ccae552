// `pocketgraph serve`: a server for development. It has no logins, so it answers only this machine and its pages.

import { GraphError, hasCode, messageOf } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import { sqliteDriver } from '../../storage/sqlite/driver.js';
import { nodeListener } from '../http/node-listener.js';
import { createSyncServer, type SyncServer } from '../sync-server.js';
import { loadApp, parseArguments, type Subcommand } from './subcommand.js';

const DEFAULT_PORT = '4100';
const DEFAULT_PATH = '.pocketgraph';
const ADDRESS = '127.0.0.1';
const LOOPBACK_ORIGIN = /^https?:\/\/(?:(?:[\w-]+\.)*localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i;

const USAGE = `Usage: pocketgraph serve schema.js [--port ${DEFAULT_PORT}] [--path ${DEFAULT_PATH}]

Runs a sync server for development, without logins, for pages on this machine.
The module exports the schema, and may export version, migrations and onWrite.`;

export const serveCommand: Subcommand = {
  usage: USAGE,
  async run(args) {
    const { file, options } = parseArguments(args, ['port', 'path'], USAGE);
    const { port = DEFAULT_PORT, path = DEFAULT_PATH } = options;
    if (!/^\d+$/.test(port) || Number(port) > 65_535) {
      throw new GraphError('invalid-argument', `The port must be a number up to 65535, but is "${port}".`);
    }
    // A server without logins never gets near the app's real data.
    const { dgraph: _dgraph, files: _files, ...app } = await loadApp(file);
    const storage = await storageAt(path);
    const server = await createSyncServer({
      ...app,
      ...storage,
      authorize: () => ({ user: 'developer', write: true }),
      origins: isLoopback,
    });
    const url = `http://localhost:${await listen(server, Number(port))}/sync`;
    console.log(`Syncing at ${url}, with the data in ${'path' in storage ? path : 'memory'}.`);
  },
};

function isLoopback(origin: string): boolean {
  return LOOPBACK_ORIGIN.test(origin);
}

async function storageAt(path: string): Promise<{ path: string } | { storage: 'memory' }> {
  try {
    await sqliteDriver();
    return { path };
  } catch (error) {
    if (!hasCode(error, 'storage-unavailable')) throw error;
    console.warn(`The data is kept in memory, and is lost when this server stops. ${error.message}`);
    return { storage: 'memory' };
  }
}

/** Resolves to the port. The server runs until the process is told to end. */
async function listen(server: SyncServer, port: number): Promise<number> {
  const fetch = async (request: Request) => {
    const { headers } = request;
    // Another site can point its own name at this machine, so the host is checked as well as the origin.
    const origins = [`http://${headers.get('host')}`, headers.get('origin') ?? `http://${ADDRESS}`];
    if (origins.every(isLoopback)) return server.fetch(request);
    return new Response('This development server answers only pages on localhost.', { status: 403 });
  };
  const http = nodeModule('node:http').createServer(nodeListener({ fetch }));
  await new Promise<void>((resolve, reject) => {
    http.once('error', (cause) => {
      const message = `Cannot listen on port ${port} (${messageOf(cause)}). Choose another with --port.`;
      reject(new GraphError('network', message, { cause }));
    });
    http.listen(port, ADDRESS, resolve);
  });
  const process = nodeModule('node:process');
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => void server.close().then(() => process.exit(0)));
  return http.address().port;
}
