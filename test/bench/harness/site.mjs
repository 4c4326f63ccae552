// What the browser loads, from a temporary folder:
//
//   /app/…       the build of the package, minified as an app's bundler would
//   /browser/…   the code that does the timing
//   /engines/…   each engine's adapter, bundled with its library
//   /data/…      the data of the suite that is running
//   /<name>/…    a server that the suite has mounted, so that a page reaches it without CORS

import { cpSync, createReadStream, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { bundle } from '../../../scripts/bundle.mjs';
import { listen, sendFile } from '../../support/server.mjs';
import { BENCH } from './install.mjs';

export const SQLITE_WASM = join(BENCH, 'node_modules/@sqlite.org/sqlite-wasm/dist/sqlite3.wasm');

/** The URLs of the package's files. The worker keeps its place beside the page's entry, which finds it there. */
export const PACKAGE = { page: '/app/index.js', inline: '/app/inline.js', worker: '/app/pocketgraph/worker.js' };

function forward(response, url) {
  const { method, headers } = response.req;
  const sent = request(url, { method, headers }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
  );
  response.req.pipe(sent.on('error', () => response.destroy()));
  response.on('close', () => response.writableFinished || sent.destroy());
}

export async function buildSite({ minify }) {
  const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  await bundle(join(folder, 'dist'));
  for (const url of Object.values(PACKAGE)) {
    const output = {
      file: join(folder, url),
      format: url === PACKAGE.worker ? 'iife' : 'es',
      minify,
      codeSplitting: false,
    };
    await build({
      input: join(folder, url.replace('/app/', '/dist/')),
      platform: 'browser',
      logLevel: 'silent',
      output,
    });
  }
  cpSync(join(BENCH, 'browser'), join(folder, 'browser'), { recursive: true });
  writeFileSync(join(folder, 'index.html'), '<!doctype html><title>bench</title><link rel="icon" href="data:,">');
  mkdirSync(join(folder, 'data'));

  const mounted = new Map();
  const server = await listen(({ pathname }, response) => {
    const name = pathname.split('/')[1];
    if (mounted.has(name)) return forward(response, mounted.get(name) + response.req.url.slice(name.length + 1));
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
    /** Passes the requests under `/<name>` on to the server at `url`, and gives the URL that a page uses. */
    mount(name, url) {
      mounted.set(name, url);
      return new URL(`/${name}`, server.url).href;
    },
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
