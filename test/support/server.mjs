// Serves a build of the package to a browser, on a free loopback port.
//
//   /              a page with the package on `window.pocketgraph`, and an import map for its entries
//   /dist/…        the build
//   /repo/…        any file of the repository
//   /releases/…    the builds of earlier releases, by commit
//   /shared/…      any file under POCKETGRAPH_SHARED
//   /bundle/…      any module of the repository, bundled; its imports of `pocketgraph` go to the build
//
// Any URL takes `?csp=` to send that Content-Security-Policy.

import { createReadStream, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { build } from 'rolldown';
import { SELF_CONTAINED_ENTRIES, specifierOf } from '../../scripts/bundle.mjs';
import { ROOT } from '../../scripts/shell.mjs';
import { RELEASES_FOLDER } from './releases.mjs';

const TYPES = { '.js': 'text/javascript', '.mjs': 'text/javascript', '.html': 'text/html', '.css': 'text/css' };

const IMPORTS = Object.fromEntries(
  Object.keys(SELF_CONTAINED_ENTRIES).map((name) => [specifierOf(name), `/dist/${name}.js`]),
);

const PAGE = `<!doctype html><meta charset="utf-8"><title>pocketgraph</title><link rel="icon" href="data:,">
<script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>
<script type="module" src="/page.js"></script>`;

const PAGE_SCRIPT = `import * as pocketgraph from '/dist/index.js'; window.pocketgraph = pocketgraph;`;

async function bundled(file) {
  const { output } = await build({
    input: join(ROOT, file),
    platform: 'browser',
    external: Object.keys(IMPORTS),
    write: false,
    output: { paths: IMPORTS, codeSplitting: false },
  });
  return output[0].code;
}

/** Listens on a free port of this machine. Resolves to `{ url, close }`. */
export async function listen(handler) {
  const server = createServer((request, response) =>
    Promise.resolve()
      .then(() => handler(new URL(request.url, 'http://localhost'), response))
      .catch((error) => response.writeHead(error.code === 'ENOENT' ? 404 : 500).end(String(error))),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

/** For a server in another process, which must be told its port. */
export async function freePort() {
  const { url, close } = await listen(() => {});
  await close();
  return new URL(url).port;
}

export function sendFile(response, folder, path) {
  const file = join(folder, join('/', decodeURIComponent(path)));
  const stats = statSync(file);
  if (stats.isDirectory()) return sendFile(response, file, 'index.html');
  response.writeHead(200, {
    'content-type': TYPES[extname(file)] ?? 'application/octet-stream',
    'content-length': stats.size,
    'access-control-allow-origin': '*',
    'service-worker-allowed': '/',
  });
  createReadStream(file).pipe(response);
}

/** `dist` is a folder that `bundle` has filled. */
export function servePackage(dist) {
  const folders = { dist, repo: ROOT, releases: RELEASES_FOLDER, shared: process.env.POCKETGRAPH_SHARED };
  const bundles = new Map();
  return listen(async ({ pathname, searchParams }, response) => {
    const send = (extension, text) => response.writeHead(200, { 'content-type': TYPES[extension] }).end(text);
    const [, route, ...rest] = pathname.split('/');
    const path = rest.join('/');
    if (searchParams.has('csp')) response.setHeader('content-security-policy', searchParams.get('csp'));
    if (route === '') return send('.html', PAGE);
    if (route === 'page.js') return send('.js', PAGE_SCRIPT);
    if (route === 'bundle') {
      if (!bundles.has(path)) bundles.set(path, bundled(path));
      return send('.js', await bundles.get(path));
    }
    return folders[route] ? sendFile(response, folders[route], path) : response.writeHead(404).end();
  });
}
