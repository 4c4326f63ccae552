import { describe, expect, it } from 'vitest';
import { LEASE_TABLE_KEY, MANIFEST_KEYS } from '../../../src/journal/meta.js';
import { encodeEnvelope, FORMAT_VERSION } from '../../../src/storage/envelope.js';
import { TABLES } from '../../../src/storage/store.js';
import { MemoryStore, openStore } from '../../support/engine.js';
import { recordsOf, storeWith } from '../../support/faulty-store.js';

const ALL = '{ q(func: has(name)) { count(uid) } }';
const people = (count) => Array.from({ length: count }, (_, i) => ({ name: `person ${i}`, age: i % 90 }));
const flipped = (bytes) => bytes.map((byte, i) => (i === bytes.length >> 1 ? byte ^ 1 : byte));

async function saved() {
  const { db, store } = await openStore();
  await db.alter('name: string @index(exact) .\nage: int .');
  await db.mutate({ set: people(50) });
  await db.compact();
  await db.mutate({ set: { age: 1 } });
  await db.mutate({ set: { age: 2 } });
  await db.close();
  return recordsOf(store);
}

describe('damage', () => {
  it('to any record, changed or missing, is reported or mended, and never reads as less data', async () => {
    const records = await saved();
    const query =
      '{ a(func: ge(name, "")) { count(uid) } b(func: has(name)) { count(uid) } c(func: has(age)) { count(uid) } }';
    for (const table of TABLES) {
      for (const [i, [key, bytes]] of records[table].entries()) {
        for (const damaged of [records[table].with(i, [key, flipped(bytes)]), records[table].toSpliced(i, 1)]) {
          const use = async () => {
            const { db } = await openStore(await storeWith({ ...records, [table]: damaged }));
            const { a, b, c } = await db.query(query);
            await db.compact();
            return [a[0].count, b[0].count, c[0].count, (await db.check()).problems];
          };
          const isRedundant = table === 'meta' && [...MANIFEST_KEYS, LEASE_TABLE_KEY].includes(key);
          const outcome = await use().catch(({ code }) => code);
          expect(outcome, `${table} ${key}`).toEqual(isRedundant ? [50, 50, 52, []] : 'corrupt');
        }
      }
    }
  });

  it('to an index is found by the check and mended by reindexing', async () => {
    const records = await saved();
    const outcomes = [];
    for (const i of records.blocks.keys()) {
      const { db } = await openStore(await storeWith({ ...records, blocks: records.blocks.toSpliced(i, 1) }));
      const { ok, problems } = await db.check();
      expect([ok, problems.length]).toEqual([false, 1]);
      outcomes.push(problems[0].split(': Stored')[0]);
      if (!problems[0].includes('exact index')) continue;
      await db.reindex('name');
      expect((await db.check()).ok).toBe(true);
      expect((await db.query('{ q(func: eq(name, "person 7")) { age } }')).q).toEqual([{ age: 7 }]);
    }
    expect(outcomes.sort()).toEqual(['age: in its values', 'name: in its exact index', 'name: in its values']);
  });

  it('that leaves a stray record is found, and compacting removes it', async () => {
    const records = await saved();
    const { db } = await openStore(
      await storeWith({ ...records, blocks: [...records.blocks, [5, new Uint8Array(3)]] }),
    );
    expect((await db.check()).problems).toEqual([expect.stringContaining('belong to nothing')]);
    await db.compact();
    expect((await db.check()).ok).toBe(true);
  });
});

it('refuses a newer format without touching it', async () => {
  const records = await saved();
  records.meta[0][1] = encodeEnvelope(Uint8Array.of(9, 9, 9), 0, FORMAT_VERSION + 1)[0];
  const store = await storeWith(records);
  await expect(openStore(store)).rejects.toMatchObject({ code: 'format-too-new' });
  expect(await recordsOf(store)).toEqual(records);
});

it('takes a flipped bit in the byte of the format for damage, and gives advice that needs no handle', async () => {
  const records = await saved();
  records.meta[0][1] = records.meta[0][1].map((byte, i) => (i ? byte : byte ^ 4));
  const error = await openStore(await storeWith(records)).catch((cause) => cause);
  expect([error.code, error.message]).toEqual(['corrupt', expect.stringContaining('rescue(name)')]);
  expect(error.message).not.toContain('db.');
});

it('notices that storage was cleared, and writes nothing old into the new database', async () => {
  const { db, service, store } = await openStore();
  await service.ensureSchema('name: string @index(exact) .');
  await db.mutate({ set: people(10) });
  const [events, counts] = [[], []];
  service.events((event) => events.push(event.kind));
  db.live(ALL, ({ q }) => counts.push(q[0].count));
  await expect.poll(() => counts).toEqual([10]);
  await store.write(TABLES, async (tx) => TABLES.forEach((table) => tx.delete(table, 0, 2 ** 50)));

  await expect(db.mutate({ set: { uid: '0x1', age: 3 } })).rejects.toMatchObject({ code: 'storage-cleared' });
  await db.mutate({ set: { name: 'first again' } });
  await expect.poll(() => counts).toEqual([10, 0, 1]);
  expect(events).toEqual(['cleared']);
  const { db: other } = await openStore(store);
  expect(await other.query('{ q(func: eq(name, "first again")) { uid age } }')).toEqual({ q: [{ uid: '0x1' }] });
});

it('gives a read-only handle that refuses every write and follows the writes of others', async () => {
  const store = new MemoryStore();
  const { db, service } = await openStore(store, { readOnly: true });
  const writes = [
    db.mutate({ set: { name: 'x' } }),
    db.alter('name: string .'),
    db.drop({ all: true }),
    db.import('_:a <name> "x" .'),
    db.reindex(),
    db.compact(),
    db.transaction((tx) => tx.mutate({ set: { name: 'x' } })),
  ];
  for (const { reason } of await Promise.allSettled(writes)) expect(reason?.code).toBe('read-only');
  const writer = await openStore(store);
  expect(writer.db.created).toBe(true);
  await writer.db.mutate({ set: people(3) });
  await service.refresh();
  expect(await db.query(ALL)).toEqual({ q: [{ count: 3 }] });
});

it('gives the space back after ten rounds of inserting and deleting 20,000 nodes', async () => {
  const { db, store } = await openStore();
  await db.alter('name: string @index(exact) .\nage: int @index(int) .');
  const recordCount = async () => Object.values(await recordsOf(store)).flat().length;
  const atFirst = await recordCount();
  for (let round = 0; round < 10; round++) {
    const { uids } = await db.mutate({ set: people(20_000) });
    await db.mutate({ remove: Object.values(uids) });
  }
  expect((await db.usage()).bytes).toBeLessThan(2_000_000);
  await db.close();
  expect(await recordCount()).toBeLessThan(atFirst + 3);
  const { db: reopened } = await openStore(store);
  expect((await reopened.explain(ALL)).steps.every(({ blocks }) => blocks === 0)).toBe(true);
});

it('opens without reading blocks, and answers from a cache far smaller than the data', async () => {
  const { db, store } = await openStore();
  await db.alter('name: string @index(exact) .');
  await db.mutate({ set: people(60_000) });
  await db.close();
  const { db: reopened } = await openStore(store, { cacheBytes: 100_000 });
  expect((await reopened.usage()).io.bytesRead).toBeLessThan(5000);
  expect((await reopened.query('{ q(func: ge(name, "person 5")) @filter(eq(age, 0)) { count(uid) } }')).q).toEqual([
    { count: people(60_000).filter(({ name, age }) => name >= 'person 5' && age === 0).length },
  ]);
  expect((await reopened.usage()).cache.bytes).toBeLessThanOrEqual(100_000);
});

it('commits writes that wait together in one transaction, each with its own outcome', async () => {
  const { db } = await openStore();
  await db.alter('name: string @index(exact) @unique .');
  const before = await db.usage();
  const outcomes = await Promise.allSettled(
    Array.from({ length: 100 }, (_, i) => db.mutate({ set: { name: `${i % 90}` } })),
  );
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual([
    ...Array(90).fill(undefined),
    ...Array(10).fill('not-unique'),
  ]);
  const after = await db.usage();
  expect([after.commit - before.commit, after.io.writes - before.io.writes]).toEqual([90, 2]);
});

it('finishes the writes already asked for when it closes, and refuses later calls', async () => {
  const { db, store } = await openStore();
  const writes = [db.alter('name: string @index(exact) .'), db.mutate({ set: people(2) })];
  await Promise.all([...writes, db.close()]);
  await expect(db.query(ALL)).rejects.toMatchObject({ code: 'closed' });
  expect(await (await openStore(store)).db.query('{ q(func: eq(name, "person 1")) { age } }')).toEqual({
    q: [{ age: 1 }],
  });
});
