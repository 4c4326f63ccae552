// Builds and serves the package once for a run of the browser tests. Runs share neither a folder nor a port.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.mjs';
import { servePackage } from './server.mjs';

export default async function setup() {
  const dist = mkdtempSync(join(tmpdir(), 'pocketgraph-dist-'));
  await bundle(dist, { minify: !process.env.POCKETGRAPH_READABLE });
  const server = await servePackage(dist);
  Object.assign(process.env, { POCKETGRAPH_DIST: dist, POCKETGRAPH_URL: server.url });
  return async () => {
    await server.close();
    rmSync(dist, { recursive: true });
  };
}
