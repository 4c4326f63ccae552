import { onTestFinished } from 'vitest';
import { open } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { startDgraph } from '../../support/dgraph-server.js';

export const PLACES = ['local', 'remote'];

/** A new database in memory, or on a stand-in for a Dgraph server. */
export async function openAt(place, options) {
  const server = place === 'remote' ? await startDgraph() : undefined;
  const db = await (server
    ? connect({ url: server.url, ...options })
    : open({ name: 'a', storage: 'memory', ...options }));
  onTestFinished(async () => {
    await db.close();
    await server?.close();
  });
  return db;
}
