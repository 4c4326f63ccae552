import { expect, it } from 'vitest';
import { openStore } from '../../support/engine.js';
import { recordsOf, storeWith } from '../../support/faulty-store.js';
import { seeded } from '../../support/random.js';

const loggedCommits = async (db) => (await db.usage()).log.commits;

it('lets small writes through however far it falls behind, and makes only a loader wait', async () => {
  const { db, service } = await openStore(undefined, { tuning: { logBytes: 5000, logEntries: 5 } });
  let release;
  const stuck = service.core.checkpointer.exclusively(() => new Promise((resolve) => (release = resolve)));
  const answered = [];
  const large = db.mutate({ set: { text: '.'.repeat(100_000) } }).then(() => answered.push('large'));
  for (let n = 0; n < 100; n++) await db.mutate({ set: { n } });
  answered.push('small');
  release();
  await Promise.all([stuck, large]);
  expect(answered).toEqual(['small', 'large']);
  await expect.poll(() => loggedCommits(db)).toBe(0);
  await db.close();
});

it('stores and deletes in short transactions, in the background', async () => {
  const { db, store } = await openStore(undefined, { tuning: { logEntries: 1 } });
  const nodes = (padding) => Array.from({ length: 300 }, (_, i) => ({ uid: i + 1, text: padding.repeat(20_000) }));
  await db.mutate({ set: nodes('a') });
  const largest = { bytes: 0, deletes: 0 };
  const write = store.write.bind(store);
  store.write = (tables, work) =>
    write(tables, (tx) => {
      const own = { bytes: 0, deletes: 0 };
      const count = (table, what, amount) =>
        table === 'blocks' && (largest[what] = Math.max(largest[what], (own[what] += amount)));
      return work({
        ...tx,
        put: (table, key, value) => (count(table, 'bytes', value.length), tx.put(table, key, value)),
        delete: (table, from, to) => (count(table, 'deletes', to - from + 1), tx.delete(table, from, to)),
      });
    });
  await db.mutate({ set: nodes('b').map((node) => ({ ...node, text: node.text.slice(0, 4000) })) });
  await expect.poll(() => loggedCommits(db)).toBe(0);
  await db.close();
  expect(largest.bytes).toBeGreaterThan(0);
  expect(largest.bytes).toBeLessThan(500_000);
  expect(largest.deletes).toBeLessThanOrEqual(24);
  expect((await recordsOf(store)).blocks.length).toBeLessThan(200);
});

it('keeps up with a loop of awaited writes that never leaves the microtask queue', async () => {
  const { db } = await openStore(undefined, { tuning: { logEntries: 10 } });
  await db.mutate({ set: Array.from({ length: 20_000 }, (_, i) => ({ n: i, text: `text ${i}` })) });
  for (let n = 0; n < 1000; n++) await db.mutate({ set: { uid: 1 + ((n * 997) % 20_000), text: 'new' } });
  expect(await loggedCommits(db)).toBeLessThan(500);
  await db.close();
});

it('starts again after a reload, with no write to prompt it', async () => {
  const { db, store } = await openStore();
  for (let n = 0; n < 20; n++) await db.mutate({ set: { n } });
  const { db: reloaded } = await openStore(await storeWith(await recordsOf(store)), { tuning: { logEntries: 10 } });
  expect(await loggedCommits(reloaded)).toBe(20);
  await expect.poll(() => loggedCommits(reloaded), { timeout: 30_000 }).toBe(0);
  expect(await reloaded.query('{ q(func: has(n)) { count(uid) } }')).toEqual({ q: [{ count: 20 }] });
});

it('rewrites an index only a few times during a load in batches, and catches up when the load ends', async () => {
  const { db } = await openStore(undefined, { tuning: { logBytes: 60_000, directBytes: 120_000 } });
  await db.alter('key: string @index(exact) .');
  const { int } = seeded(1);
  for (let batch = 0; batch < 30; batch++) {
    await db.mutate({ set: Array.from({ length: 1000 }, () => ({ key: `${int(2 ** 32)}${int(2 ** 32)}` })) });
  }
  await expect.poll(async () => (await db.usage()).log.bytes, { timeout: 30_000 }).toBeLessThan(60_000);
  const { bytes, io } = await db.usage();
  expect(io.bytesWritten / bytes).toBeLessThan(4);
  await db.close();
});
