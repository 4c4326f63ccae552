// One origin for browser tests, on HTTP/1.1: a real sync server at /sync, and the package's test pages everywhere else.

import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { moduleOf } from '../../scripts/bundle.mjs';

const built = (entry) => import(pathToFileURL(join(process.env.POCKETGRAPH_DIST, moduleOf(entry))).href);

/** `schemaWith` makes the schema from the package's exports. A user's token is their name. */
export async function startSite(schemaWith) {
  const { createSyncServer, nodeListener } = await built('server');
  const path = mkdtempSync(join(tmpdir(), 'pocketgraph-site-'));
  const g = schemaWith(await built('inline'));
  const authorize = (request) => ({ user: request.headers.get('authorization').replace('Bearer ', ''), write: true });
  const server = await createSyncServer({ schema: g, path, authorize });
  const listener = nodeListener(server);

  /** The sync requests that have no answer yet. In a quiet moment those are the long polls. */
  const unanswered = new Set();
  const http = createServer((request, response) => {
    if (request.url !== '/sync') {
      const relay = (page) => page.pipe(response.writeHead(page.statusCode, page.headers));
      return void get(process.env.POCKETGRAPH_URL + request.url, relay);
    }
    unanswered.add(response.on('close', () => unanswered.delete(response)));
    listener(request, response);
  });
  await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
  const close = async () => {
    await new Promise((resolve) => http.close(resolve).closeAllConnections());
    await server.close();
    rmSync(path, { recursive: true, force: true });
  };
  return { url: `http://127.0.0.1:${http.address().port}`, g, server, unanswered, close };
}
