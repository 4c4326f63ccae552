// Dgraph as the back end of sync tests: the server at DGRAPH_URL, WHICH THEY ERASE, or else the stand-in.

import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { connect } from 'pocketgraph/remote';
import { onTestFinished } from 'vitest';
import { MemoryFileStore } from '../../src/server/files/file-store.js';
import { startDgraph } from './dgraph-server.js';

const ROW_PREDICATES = ['head', 'point', 'version', 'schema', 'stamp', 'record', 'id'].map((name) => `sync.${name}`);

/** Resolves to the URL of a Dgraph that holds nothing. */
export async function emptyDgraph() {
  const url = process.env.DGRAPH_URL;
  if (url) return (await connect({ url })).drop({ all: true }).then(() => url);
  const standIn = await startDgraph();
  onTestFinished(standIn.close);
  return standIn.url;
}

let optionsOfTest;

/** The options for the back end of this run. With DGRAPH_URL, all the servers of one test share that Dgraph. */
export async function backEndOptions(given) {
  if (!process.env.DGRAPH_URL || 'dgraph' in given) return {};
  onTestFinished(() => void (optionsOfTest = undefined));
  return (optionsOfTest ??= { dgraph: { url: await emptyDgraph() }, files: new MemoryFileStore() });
}

/** Resolves to a function that puts the heads and rows back, under new uids and without the mirror. */
export async function backUpDgraph(options) {
  const db = await connect(options);
  const all = (predicate) => `(func: has(${predicate})) { ${ROW_PREDICATES.join(' ')} }`;
  const { heads, rows } = await db.query(`{ heads${all('sync.head')} rows${all('sync.stamp')} }`);
  const nquads = [...heads, ...rows].flatMap((node, i) =>
    Object.entries(node).map(([predicate, value]) => `_:n${i} <${predicate}> ${JSON.stringify(String(value))} .`),
  );
  return async () => {
    await db.drop({ data: true });
    if (nquads.length) await db.mutate({ setNquads: nquads.join('\n') });
  };
}

/**
 * A proxy in front of Dgraph. Its `fault`, if set, is given each request's `path`, its `body` and a function that delivers
 * it. It gives the text to answer with, or throws to cut the connection. `requests` lists what arrived.
 */
export async function startDgraphProxy(target) {
  const proxy = { requests: [], fault: undefined };
  const server = createServer(async (request, response) => {
    try {
      const init = { method: 'POST', headers: { 'content-type': request.headers['content-type'] ?? '' } };
      const [path, body] = [request.url.split('?')[0], await text(request)];
      const deliver = async () => (await fetch(target + request.url, { ...init, body })).text();
      proxy.requests.push({ path, body });
      response.end(await (proxy.fault ? proxy.fault({ path, body, deliver }) : deliver()));
    } catch {
      response.destroy();
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}` });
}
