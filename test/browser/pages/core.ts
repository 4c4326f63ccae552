// The steps of the core suite, which every browser engine runs.

import { deleteDatabase, open } from 'pocketgraph';
import { ask, tour } from '../../support/tour.mjs';

const COUNTER = '{ q(func: has(n)) { uid n } }';
let shared, counting, lastSeen;

export const visit = () => tour(open);

export async function compactAndCheck() {
  const db = await open({ name: 'tour', durability: 'strict' });
  await db.compact();
  return db.check().finally(db.close);
}

export async function restoreFromGzippedBackup() {
  const [db, copy] = await Promise.all([open({ name: 'tour' }), open({ name: 'copy' })]);
  await copy.import(
    await new Response(db.export({ format: 'backup' }).pipeThrough(new CompressionStream('gzip'))).blob(),
  );
  const answer = await ask(copy);
  await Promise.all([db.close(), copy.close(), deleteDatabase('copy')]);
  return answer;
}

export async function failures() {
  const db = await open({ name: 'tour' });
  const calls = [db.query('{\n q( }'), open({ name: 'tour', worker: '/missing.js' })];
  const outcomes = await Promise.allSettled(calls).finally(db.close);
  return outcomes.map(({ reason }) => [reason.name, reason.code, reason.line ?? null]);
}

export async function watchCounter() {
  shared = await open({ name: 'tabs' });
  if (shared.created) await shared.mutate({ set: { n: 0 } });
  shared.live(COUNTER, ({ q }) => (lastSeen = q[0].n));
}

export function startCounting(times) {
  const increment = async (tx) => {
    const [{ uid, n }] = (await tx.query(COUNTER)).q;
    await tx.mutate({ set: { uid, n: n + 1 } });
  };
  counting = (async () => {
    for (let i = 0; i < times; i++) await shared.transaction(increment);
  })();
}

export async function counterSeen() {
  await counting;
  return lastSeen;
}
