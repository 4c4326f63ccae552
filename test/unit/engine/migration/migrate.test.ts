import { buffer } from 'node:stream/consumers';
import { expect, it, vi } from 'vitest';
import { Parts } from '../../../../src/base/parts.js';
import { openDatabase } from '../../../../src/client/open.js';
import { openOn } from '../../../../src/engine/engine.js';
import { settingsOf } from '../../../../src/engine/options.js';
import { readHead, writeHead } from '../../../../src/journal/meta.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';
import { TABLES } from '../../../../src/storage/store.js';
import { int, schema, string } from '../../../../src/typed/index.js';
import { MemoryStore, TINY } from '../../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf, storeWith } from '../../../support/faulty-store.js';

const v1 = schema({ Ticket: { name: string('exact'), size: string() } });
const v2 = schema({ Issue: { title: string('exact').unique(), size: int().required() } });

async function step(m) {
  await m.rename('Ticket', 'Issue');
  await m.rename('Issue.name', 'Issue.title');
  await m.each('Issue', ['size'], ({ size }) => ({ size: size.length }));
}
const SECOND = { schema: v2, version: 2, migrations: { 2: step } };

function open(store, options) {
  const openEngine = (given) => openOn(store, settingsOf(given, new Parts(ALL_PARTS)), { tuning: TINY });
  return openDatabase({ name: 'test', storage: 'memory', ...options }, () => ({ openEngine }));
}

async function firstVersion(count) {
  const store = new MemoryStore();
  const db = await open(store, { schema: v1 });
  await db.mutate(
    v1.Ticket.insert(Array.from({ length: count }, (_, i) => ({ name: `T${i}`, size: 'x'.repeat(i % 9) }))),
  );
  await db.close();
  return store;
}

async function contentOf(store, options) {
  const db = await open(store, options);
  const backup = await buffer(db.export({ format: 'backup' }));
  expect((await db.check()).problems).toEqual([]);
  await db.close();
  return backup.toString('base64');
}

/** Ends the writer priority of a tab, as the passing of a second would. */
function lapse(store) {
  return store.write(['meta'], async (tx) => writeHead(tx, { ...(await readHead(tx)), turn: undefined }));
}

it('happens whole or not at all, whichever storage operation fails', async () => {
  const records = await recordsOf(await firstVersion(300));
  const [before, after] = [
    await contentOf(await storeWith(records)),
    await contentOf(await storeWith(records), SECOND),
  ];
  const outcomes = new Set();
  for (const fault of FAULTS) {
    for (let n = 1, more = true; more; n++) {
      const store = await storeWith(records);
      const faulty = new FaultyStore(store);
      faulty.failAt(n, fault);
      const db = await open(faulty, SECOND).catch((error) => void expect(error.code).not.toBe('internal'));
      await db?.close().catch(() => {});
      more = faulty.operations >= n;
      await lapse(store);
      const left = await contentOf(store, { readOnly: true });
      outcomes.add(left === after ? 'whole' : left === before && !db ? 'not at all' : `${fault} at ${n}`);
      if (left !== after) expect(await contentOf(store, SECOND), `again after ${fault} at ${n}`).toBe(after);
    }
  }
  expect([...outcomes]).toEqual(['not at all', 'whole']);
});

it('runs again, and loses nothing, if another tab writes after its priority has lapsed', async () => {
  const store = await firstVersion(2);
  const old = await open(store, { schema: v1 });
  const interrupted = vi.fn(step).mockImplementationOnce(async (m) => {
    await step(m);
    await lapse(store);
    await old.mutate(v1.Ticket.insert({ name: 'Late', size: 'xxx' }));
  });
  const db = await open(store, { ...SECOND, migrations: { 2: interrupted } });
  expect(interrupted).toHaveBeenCalledTimes(2);
  expect(await db.query(v2.Issue.get({ title: 'Late' }))).toMatchObject({ size: 3 });
  await Promise.all([db.close(), old.close()]);
});

it('touches nothing when it is opened with a lower version', async () => {
  const store = await firstVersion(2);
  await contentOf(store, SECOND);
  const records = await recordsOf(store);
  await expect(open(store, { schema: v1, version: 1 })).rejects.toMatchObject({ code: 'outdated' });
  expect(await recordsOf(store)).toEqual(records);
});

it('gives a cleared database the version of the handle again', async () => {
  const store = await firstVersion(2);
  const db = await open(store, SECOND);
  await store.write(TABLES, async (tx) => TABLES.forEach((table) => tx.delete(table, 0, Number.MAX_SAFE_INTEGER)));
  const write = () => db.mutate(v2.Issue.insert({ title: 'New', size: 1 }));
  await expect(write()).rejects.toMatchObject({ code: 'storage-cleared' });
  await write();
  await db.close();
  const again = await open(store, { ...SECOND, migrations: { 2: () => expect.unreachable() } });
  expect(await again.query(v2.Issue.count())).toBe(1);
  await again.close();
});
