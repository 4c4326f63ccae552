// The process that `forkServer` starts. It lets anybody in, and ends with its parent.

import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { moduleOf } from '../../../scripts/bundle.mjs';
import { syncSchemaOf } from './app.mjs';

const [dist, options] = process.argv.slice(2);
const load = (entry) => import(pathToFileURL(join(dist, moduleOf(entry))).href);
const { createSyncServer, nodeListener } = await load('server');
const server = await createSyncServer({
  schema: syncSchemaOf(await load('inline')),
  authorize: ({ headers }) => ({ user: headers.get('authorization'), write: true }),
  onError() {},
  ...JSON.parse(options),
});
const http = createServer(nodeListener(server)).listen(0, '127.0.0.1', () => process.send(http.address().port));
process.on('message', () => {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  process.send(heapUsed + arrayBuffers);
});
process.once('disconnect', () => process.exit());
