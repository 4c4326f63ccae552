// The tracker's sync server. `npm start` puts it at /sync on its own address.

import { createSyncServer, type SyncServer } from 'pocketgraph/server';
import { g, migrations, version } from './data/schema.js';

export { nodeListener } from 'pocketgraph/server';

export function startServer(storage: { path: string } | { storage: 'memory' }): Promise<SyncServer> {
  return createSyncServer({
    ...storage,
    schema: g,
    version,
    migrations,
    // This lets everybody in, which is right only on loopback. A real app checks the request's token here.
    authorize: () => ({ user: 'visitor', write: true }),
  });
}
