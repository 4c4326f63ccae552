// The move from format 1. test/behaviour/package/releases.test.ts makes it beside the first release itself.

import { buffer } from 'node:stream/consumers';
import { expect, it, vi } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { NO_PARTS } from '../../../src/base/parts.js';
import { Journal } from '../../../src/journal/journal.js';
import { openStore } from '../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf, storeWith } from '../../support/faulty-store.js';
import { readFixture } from '../../support/fixtures.js';
import { readsWhole } from '../../support/saved-database.js';

const FORMAT_1 = readFixture(1);
const BOB = '{ q(func: eq(name, "Bob")) { inferred } }';

const openJournal = async (store) =>
  (await Journal.open(store, { parts: NO_PARTS, cacheBytes: 1e6, readOnly: false })).journal;
const formatsOf = async (store) => [...new Set((await recordsOf(store)).meta.map(([, record]) => record[0]))];
const sameRecords = (a, b) =>
  Object.keys(a).every(
    (table) =>
      a[table].length === b[table].length &&
      a[table].every(([key, bytes], i) => key === b[table][i][0] && !Buffer.compare(bytes, b[table][i][1])),
  );

it('happens whole or not at all, whichever storage operation fails', async () => {
  const reference = await storeWith(FORMAT_1);
  const journal = await openJournal(reference);
  await journal.upgradeFormat();
  const moved = await recordsOf(reference);
  expect([...journal.current.generation.manifest.runs.values()].every(({ inline }) => inline)).toBe(true);

  const outcomes = new Set();
  for (const fault of FAULTS) {
    for (let n = 1, more = true; more; n++) {
      const store = await storeWith(FORMAT_1);
      const faulty = new FaultyStore(store);
      const tab = await openJournal(faulty);
      faulty.failAt(n, fault);
      await tab.upgradeFormat().catch((error) => expect(error.message).toMatch(/^Injected/));
      more = faulty.operations >= n;
      const left = await recordsOf(store);
      outcomes.add(sameRecords(left, FORMAT_1) ? 'not at all' : sameRecords(left, moved) ? 'whole' : `${fault} ${n}`);
      await (await openJournal(store)).upgradeFormat();
      expect(sameRecords(await recordsOf(store), moved), `again after ${fault} at ${n}`).toBe(true);
    }
  }
  expect([...outcomes]).toEqual(['not at all', 'whole']);
  const { db } = await openStore(reference);
  for (const [actual, expected] of await readsWhole(db)) expect(actual).toEqual(expected);
  await db.close();
});

it('is not made by a read-only handle, even one that takes a lease, and which then follows it', async () => {
  const store = await storeWith(FORMAT_1);
  const { db, service } = await openStore(store, { readOnly: true });
  expect(await db.query(BOB)).toEqual({ q: [{ inferred: 1 }] });
  await buffer(db.export({ format: 'schema' }));
  expect(await formatsOf(store)).toEqual([1]);

  const { db: writer } = await openStore(store);
  expect(await formatsOf(store)).toEqual([2]);
  await writer.mutate({ set: { uid: '0x2', inferred: 2 } });
  await service.refresh();
  expect(await db.query(BOB)).toEqual({ q: [{ inferred: 2 }] });
  await Promise.all([db.close(), writer.close()]);
});

it('waits for the first write if the disk is full on opening', async () => {
  const store = await storeWith(FORMAT_1);
  const write = vi.spyOn(store, 'write').mockRejectedValue(new GraphError('quota-exceeded', 'Full.'));
  const { db } = await openStore(store);
  expect(await db.query(BOB)).toEqual({ q: [{ inferred: 1 }] });
  expect(await formatsOf(store)).toEqual([1]);

  write.mockRestore();
  await db.mutate({ set: { uid: '0x2', inferred: 2 } });
  expect(await formatsOf(store)).toEqual([2]);
  expect(await db.query(BOB)).toEqual({ q: [{ inferred: 2 }] });
  await db.close();
});

it('is made once by tabs that open together, and keeps the database whole', async () => {
  const store = await storeWith(FORMAT_1);
  const tabs = await Promise.all([openJournal(store), openJournal(store)]);
  const { number } = tabs[0].current.generation;
  await Promise.all(tabs.map((tab) => tab.upgradeFormat()));
  expect(tabs.map(({ current }) => current.generation.number)).toEqual([number + 1, number + 1]);
});
