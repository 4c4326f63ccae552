import { open } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

/** Nodes that all point at one node with a text. */
async function sharing(nodes, text, limits) {
  const db = await open({
    name: crypto.randomUUID(),
    storage: 'memory',
    schema: 'to: uid . all: [uid] . text: string .',
    limits,
  });
  onTestFinished(() => db.close());
  const all = Array.from({ length: nodes }, () => ({ to: { uid: '_:shared' } }));
  await db.mutate({ set: [{ uid: '_:shared', text }, { all }] });
  return db;
}

const refusal = { code: 'limit-exceeded', message: expect.stringContaining('resultBytes') };
const NESTED = '{ q(func: has(to)) { uid to { text } } }';
const JOINED = '{ q(func: has(all)) @normalize { all(first: 1) { to { t: text } } other: all { u: uid } } }';

test('an answer too long for one string is refused by the default limit', async () => {
  const db = await sharing(600, 'x'.repeat(1_000_000));
  await expect(db.query(NESTED)).rejects.toMatchObject(refusal);
  await expect(db.query(JOINED)).rejects.toMatchObject(refusal);
  await expect(db.query(`{ q(func: has(to)) { ${'k'.repeat(1_000_000)}: uid } }`)).rejects.toMatchObject(refusal);
  expect((await db.query('{ q(func: has(to), first: 2) { to { text } } }')).q).toHaveLength(2);
});

test.each([NESTED, JOINED])('resultBytes counts about the length of the JSON: %s', async (query) => {
  const text = 'x'.repeat(100);
  const { length } = JSON.stringify(await (await sharing(50, text)).query(query));
  expect((await (await sharing(50, text, { resultBytes: length })).query(query)).q).toHaveLength(50);
  await expect((await sharing(50, text, { resultBytes: length * 0.95 })).query(query)).rejects.toMatchObject(refusal);
});
