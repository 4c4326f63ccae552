// Indexes that opening leaves to a background job.

import { expect, test } from 'vitest';
import { BulkWrite } from '../../../../src/bulk/bulk-write.js';
import { openStore } from '../../../support/engine.js';

const OLD = 'at: datetime @index(hour) .\nname: string .\ntype T { at name }';
const NEW = 'at: datetime @index(day) .\nname: string @index(collated) @collate .\ntype T @index(name, at) { at name }';
const QUERY = `{
  late(func: ge(at, "2031-01-05T03:58:00Z")) { name }
  exact(func: eq(at, "2031-01-01T00:02:00Z")) { name }
}`;
const NAMES = '{ q(func: between(name, "PART 9", "part 10"), orderasc: name) { name } }';
const ANSWER = { late: [{ name: 'Part 5998' }, { name: 'Part 5999' }], exact: [{ name: 'Part 2' }] };

async function oldDatabase() {
  const { db, service, store } = await openStore();
  await db.alter(OLD);
  const at = (minutes) => new Date(Date.UTC(2031, 0, 1, 0, minutes));
  await db.mutate({
    set: Array.from({ length: 6000 }, (_, i) => ({ 'dgraph.type': 'T', name: `Part ${i}`, at: at(i) })),
  });
  // The index is left as version 1, with tokens that this release cannot use.
  await BulkWrite.run(service.core, service.core.task(), async ({ draft }) => {
    draft.define({ ...draft.catalog.predicates.get('at'), versions: { hour: 1 } });
    draft.clearRuns((run) => run.includes('hour'));
  });
  await db.close();
  return store;
}

async function building(db) {
  const { schema, types } = await db.query('schema { building }');
  return [
    ...schema.flatMap((entry) => entry.building ?? []),
    ...(types[0].indexes ?? []).flatMap((index) => (index.building ? ['compound'] : [])),
  ];
}

test('a read-only handle answers without an outdated datetime index', async () => {
  const { db } = await openStore(await oldDatabase(), { readOnly: true });
  expect([await building(db), await db.query(QUERY), (await db.check()).problems]).toEqual([['hour'], ANSWER, []]);
  await db.close();
});

test('opening does not wait for new indexes, which take in the writes made meanwhile and survive closing', async () => {
  const store = await oldDatabase();
  const first = await openStore(store);
  expect(await building(first.db)).toEqual(['hour']);
  await first.service.ensureSchema(NEW);
  expect(await building(first.db)).toEqual(expect.arrayContaining(['collated', 'compound']));
  await first.db.close();

  const reader = await openStore(store, { readOnly: true });
  expect(await building(reader.db)).toEqual(expect.arrayContaining(['collated', 'compound']));
  expect(await reader.db.query(NAMES)).toEqual({ q: [{ name: 'Part 9' }, { name: 'Part 10' }] });
  await reader.db.close();

  const { db } = await openStore(store);
  const errors = [];
  db.events((event) => errors.push(event));
  expect(await building(db)).toContain('compound');
  for (let uid = 100; (await building(db)).length; uid++) {
    await db.mutate({ set: { uid: `0x${uid.toString(16)}`, name: `Moved ${uid}`, at: '2030' } });
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  expect([await db.query(QUERY), (await db.check()).problems, errors]).toEqual([ANSWER, [], []]);
  expect(JSON.stringify(await db.explain(QUERY))).toContain('hour');
  expect(JSON.stringify(await db.explain(NAMES))).toContain('collated');
  await db.close();
});
