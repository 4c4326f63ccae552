// Runs programs on the built package in processes of their own, so that they can be killed, capped or left without a driver.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { moduleOf } from '../../scripts/bundle.mjs';
import { noteTypes, requestWith } from './sync-wire.js';

/** The specifier of an entry of the build, in quotes. */
export const built = (entry) => JSON.stringify(pathToFileURL(join(process.env.POCKETGRAPH_DIST, moduleOf(entry))));

/** Starts Node, which ends with the test at the latest. `nextLine` rejects if the process ends first. */
export function startNode(args, options = {}) {
  const child = spawn(process.execPath, args, options);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
  const kill = (signal = 'SIGKILL') => (child.kill(signal), ended);
  onTestFinished(() => kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value ?? Promise.reject(new Error((await ended).stderr));
  return { ended, kill, nextLine };
}

export const startScript = (script, flags = []) => startNode([...flags, '--input-type=module', '-e', script]);

/** The text of a module that exports the schema `notes`. */
export const notesModule = () => `
  import * as pocketgraph from ${built('inline')};
  export const notes = pocketgraph.schema((${noteTypes})(pocketgraph));`;

/** Resolves to the answer's members and its status. */
export async function postTo(url, body, { headers = {}, ...init } = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
    duplex: 'half',
    ...init,
  });
  return { status: response.status, ...(await response.json()) };
}

export const sendTo = (url, members, init?) => postTo(url, JSON.stringify(requestWith(members)), init);

/**
 * Serves `notes` to anybody on loopback. At /memory it gives the most bytes that the process has had in memory. It never
 * closes an idle connection, since a busy test would not notice in time, and would fail with EPIPE.
 */
export async function startServerProcess(options, flags = []) {
  const script = `${notesModule()}
    import { createServer } from 'node:http';
    import { createSyncServer, nodeListener } from ${built('server')};
    const authorize = () => ({ user: 'ada', write: true });
    const listener = nodeListener(await createSyncServer({ schema: notes, authorize, ...${JSON.stringify(options)} }));
    const http = createServer({ keepAliveTimeout: 0 }, (request, response) =>
      request.url === '/memory' ? response.end(String(process.resourceUsage().maxRSS * 1024)) : listener(request, response));
    http.listen(0, '127.0.0.1', () => console.log(http.address().port));`;
  const { nextLine, kill } = startScript(script, flags);
  return { url: `http://127.0.0.1:${await nextLine()}`, kill };
}

/** Node's flags to pass for Node 20, which has no SQLite of its own, with this version of better-sqlite3 in name only, or none. */
export function withDriver(version) {
  const asUrl = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
  const hooks = `
    export function resolve(specifier, context, next) {
      if (!specifier.startsWith('better-sqlite3')) return next(specifier, context);
      if (${version === undefined}) throw new Error('Cannot find package better-sqlite3');
      const url = specifier.endsWith('.json') ? 'application/json,{"version":"${version}"}' : 'text/javascript,process.abort()';
      return { url: 'data:' + url, shortCircuit: true };
    }`;
  const setUp = `
    const { getBuiltinModule } = process;
    getBuiltinModule('node:module').register(${JSON.stringify(asUrl(hooks))});
    Object.defineProperty(process.versions, 'node', { value: '20.19.0' });
    process.getBuiltinModule = (name) => (name === 'node:sqlite' ? undefined : getBuiltinModule(name));`;
  return ['--import', asUrl(setUp)];
}
