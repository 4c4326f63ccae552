// A job stores its blocks in the background, and works on meanwhile.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { Task } from '../../../src/base/task.js';
import { StagingArea } from '../../../src/journal/staging.js';
import { openStore } from '../../support/engine.js';
import { seeded } from '../../support/random.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Has `before` awaited ahead of each transaction that can write blocks. */
function onStaging(store, before) {
  const write = store.write.bind(store);
  store.write = async (tables, work) => {
    if (tables.includes('blocks')) await before();
    return write(tables, work);
  };
}

function* randomKeys(chunks, onChunk = () => {}) {
  const { int } = seeded(1);
  for (let chunk = 0; chunk < chunks; chunk++) {
    onChunk();
    yield times(5000, (i) => `_:n${chunk}-${i} <k> "${int(2 ** 32)}${int(2 ** 32)}" .\n`).join('');
  }
}

it('imports on while blocks that it has to read are still being stored', async () => {
  const { db, store } = await openStore(undefined, { cacheBytes: 100_000, tuning: { spillBytes: 2_000_000 } });
  onStaging(store, () => sleep(30));
  await db.alter('n: [int] @index(int) .\nnext: uid @reverse .');
  const count = 70_000;
  const lines = times(count, (i) => `_:n${i} <n> "${i % 977}" .\n_:n${i} <n> "-1" .\n_:n${i} <next> _:n${i + 1} .\n`);
  await db.import(lines.join(''), { format: 'rdf' });
  const data = await db.query(
    '{ all(func: eq(n, -1)) { count(uid) } some(func: eq(n, 5)) @filter(has(~next)) { count(uid) } }',
  );
  expect(data).toEqual({ all: [{ count }], some: [{ count: Math.ceil((count - 5) / 977) }] });
  expect((await db.check()).problems).toEqual([]);
}, 60_000);

// Storage that keeps up is the worst case: it stores all of a run's new blocks before the old ones are given up.
it('needs room for one more copy of an index, however often it rewrites it', async () => {
  const { db, store } = await openStore(undefined, { tuning: { spillBytes: 1_000_000 } });
  await db.alter('k: string @index(exact) .');
  const count = async () => (await store.read(['blocks'], (tx) => tx.keys('blocks', 0, 2 ** 53 - 1))).length;
  let most = 0;
  onStaging(store, async () => (most = Math.max(most, await count())));
  await db.import(ReadableStream.from(randomKeys(60)), { format: 'rdf' });
  expect((await db.check()).problems).toEqual([]);
  const [peak, withIndex] = [most, await count()];
  await db.alter('k: string .');
  const ofIndex = withIndex - (await count());
  expect(peak).toBeLessThanOrEqual(withIndex + ofIndex);
}, 60_000);

it('deletes replaced blocks ahead of those that wait, and never stores one that was replaced as it waited', async () => {
  const transactions = [];
  let finishFirst;
  const lease = {
    record: { job: 1 },
    write(work) {
      const done = { deleted: [], put: [] };
      work({ delete: (_, from, to) => done.deleted.push([from, to]), put: (_, key) => done.put.push(key) });
      return transactions.push(done) > 1 ? Promise.resolve() : new Promise((resolve) => (finishFirst = resolve));
    },
  };
  const staging = new StagingArea(lease, 1, { cache: { dirty: new Map() }, task: new Task() });
  const ids = [];
  for (let i = 0; i < 600; i++) ids.push((await staging.add(new Uint8Array(20_000), false)).id);
  expect(transactions).toHaveLength(1);

  const [stored, waiting] = [ids[0], ids[500]];
  staging.discard([stored, waiting]);
  finishFirst();
  await staging.drain();
  expect(transactions.length).toBeGreaterThan(2);
  expect(transactions[1].deleted).toContainEqual([stored, stored]);
  expect(transactions.flatMap(({ put }) => put)).toEqual(ids.filter((id) => id !== waiting));
});

it('stops reading its source soon after storage has failed', async () => {
  const { db, store } = await openStore(undefined, { tuning: { spillBytes: 1_000_000 } });
  let [chunks, isFull] = [0, false];
  onStaging(store, () => {
    if (isFull) throw new GraphError('quota-exceeded', 'Full.');
  });
  const source = ReadableStream.from(randomKeys(100, () => (isFull = ++chunks > 2)));
  await expect(db.import(source, { format: 'rdf' })).rejects.toMatchObject({ code: 'quota-exceeded' });
  expect(chunks).toBeLessThan(40);
  expect((await db.query('{ q(func: has(k)) { uid } }')).q).toEqual([]);
}, 60_000);
