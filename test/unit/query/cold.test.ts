// Storage answers a batch about as soon as one block, so a cold query costs by its rounds of reads.

import { expect, test, vi } from 'vitest';
import { openStore } from '../../support/engine.js';

const FIELDS = ['a', 'b', 'c', 'd', 'e', 'f'];

test.each([
  ['a plain selection', ''],
  ['one that is built level by level', 'a2: x as a  val(x)'],
])('the fields of a level are fetched together, in %s', async (_, more) => {
  const { db, store } = await openStore();
  await db.alter(`key: int @index(int) .\nowner: uid .\n${FIELDS.map((field) => `${field}: string .`).join('\n')}`);
  const values = Object.fromEntries(FIELDS.map((field) => [field, field]));
  await db.mutate({ set: { key: 1, ...values, owner: { name: 'Ada', age: 36 } } });
  await db.compact();
  await db.close();

  const cold = (await openStore(store)).db;
  const read = vi.spyOn(store, 'read');
  const { q } = await cold.query(`{ q(func: eq(key, 1)) { ${FIELDS.join(' ')} ${more} owner { name age } } }`);
  expect(q).toMatchObject([{ ...values, owner: { name: 'Ada', age: 36 } }]);
  // The index, the node's fields, and its owner's.
  expect(read.mock.calls.filter(([tables]) => tables.includes('blocks'))).toHaveLength(3);
});
