// What the browser loads, from a temporary folder:
//
//   /dist/…      the real build of the package
//   /browser/…   the code that does the timing
//   /engines/…   each engine's adapter, bundled with its library
//   /data/…      the data of the suite that is running

import { cpSync, createReadStream, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { bundle, MINIFY } from '../../../scripts/bundle.mjs';
import { listen, sendFile } from '../../support/server.mjs';
import { BENCH } from './install.mjs';

export const SQLITE_WASM = join(BENCH, 'node_modules/@sqlite.org/sqlite-wasm/dist/sqlite3.wasm');

export async function buildSite({ minify }) {
  const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const chunks = await bundle(join(folder, 'dist'), { minify });
  // As an app's bundler would, and as the peers' libraries are.
  const inline = join(folder, 'dist/inline.js');
  await build({ input: inline, output: { file: inline, minify: minify && MINIFY } });
  cpSync(join(BENCH, 'browser'), join(folder, 'browser'), { recursive: true });
  writeFileSync(join(folder, 'index.html'), '<!doctype html><title>bench</title><link rel="icon" href="data:,">');
  mkdirSync(join(folder, 'data'));

  const server = await listen(({ pathname }, response) => {
    // Isolation gives the clock 5 µs steps in place of 100. Code is cached, as an app's would be.
    response.setHeader('cross-origin-opener-policy', 'same-origin');
    response.setHeader('cross-origin-embedder-policy', 'require-corp');
    response.setHeader('cache-control', pathname.startsWith('/data/') ? 'no-store' : 'max-age=86400');
    if (pathname !== '/sqlite3.wasm') return sendFile(response, folder, pathname);
    // Under this type the browser compiles it while it arrives.
    createReadStream(SQLITE_WASM).pipe(response.setHeader('content-type', 'application/wasm'));
  });

  return {
    ...server,
    folder,
    chunks,
    /** Bundles the adapter `engines/<name>.js`, and gives its URL. */
    async adapter(name) {
      const path = `/engines/${name}.js`;
      const output = { file: join(folder, path), minify, codeSplitting: false };
      await build({ input: join(BENCH, path), platform: 'browser', logLevel: 'silent', output });
      return path;
    },
    /** Serves bytes, or anything else as JSON, and gives the URL. */
    data(name, content) {
      writeFileSync(join(folder, 'data', name), ArrayBuffer.isView(content) ? content : JSON.stringify(content));
      return `/data/${name}`;
    },
  };
}
