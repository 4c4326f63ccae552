// The app of sync's benchmarks and of the cluster's soak, and its servers, each in a process of its own.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export function syncSchemaOf({ int, many, one, schema, string }) {
  return schema({
    Board: { name: string().key(), votes: int() },
    Note: { name: string().key(), title: string(), views: int(), board: one('Board'), links: many('Note') },
  });
}

/** Serves the build in `dist` on loopback, with these options of `createSyncServer`. */
export async function forkServer(dist, options) {
  const child = fork(join(import.meta.dirname, 'server.mjs'), [dist, JSON.stringify(options)], {
    execArgv: ['--expose-gc'],
  });
  const ended = once(child, 'exit');
  const [port] = await Promise.race([
    once(child, 'message'),
    ended.then(() => Promise.reject(new Error('No server.'))),
  ]);
  const megabytes = async () => (child.send('memory'), (await once(child, 'message'))[0] / 1e6);
  return { megabytes, url: `http://127.0.0.1:${port}`, kill: () => (child.kill('SIGKILL'), ended) };
}
