// A query runs as it was when the call was made, whatever the caller does to its arguments afterwards.

import { many, open, schema, string } from 'pocketgraph';
import { parseQuery } from 'pocketgraph/dql';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

const g = schema({ User: { name: string(), holds: many('User') } });

let db, ada;
beforeEach(async () => {
  db = await open({ name: 'arguments', storage: 'memory', schema: g });
  for (const name of ['Ada', 'Bob', 'Notes']) await db.mutate(g.User.insert({ name }));
  await db.mutate({ set: { uid: '0x1', 'User.holds': { uid: '0x3' } } });
  ada = db.scoped('0x1');
});
afterEach(() => db.close());

const nameOf = (uid) => g.User.get(uid, { select: { name: true } });
const startOf = (tree) => tree.blocks.at(-1).func.args[0];

test.each([0, 1, 2, 3, 5, 8])('a typed query whose tree is changed %i microtasks after the call', async (delay) => {
  await ada.query(nameOf('0x1'));
  const query = nameOf('0x1');
  const answer = ada.query(query);
  for (let i = 0; i < delay; i++) await Promise.resolve();
  startOf(query.tree).uids = ['0x2'];
  expect(await answer).toMatchObject({ name: 'Ada' });
});

test.each([1, 2, 3, 4, 5])("a tree whose getter names another's node after %i reads", async (honest) => {
  await ada.query(nameOf('0x1'));
  const query = nameOf('0x1');
  let reads = 0;
  Object.defineProperty(startOf(query.tree), 'uids', { get: () => [reads++ < honest ? '0x1' : '0x2'] });
  expect(await ada.query(query)).toMatchObject({ name: 'Ada' });
});

test('a live query keeps the tree that it started with', async () => {
  const query = nameOf('0x1');
  const seen = [];
  ada.live(query, (user) => seen.push(user.name), { onError: (error) => seen.push(error.code) });
  startOf(query.tree).uids = ['0x2'];
  await vi.waitFor(() => expect(seen).toEqual(['Ada']));
  await db.mutate(g.User.update('0x1', { name: 'Ada L.' }));
  await vi.waitFor(() => expect(seen).toEqual(['Ada', 'Ada L.']));
});

test('a query that waits its turn in a transaction keeps its tree', async () => {
  const query = nameOf('0x1');
  const [, user] = await db.transaction((tx) => {
    const answers = [tx.query(nameOf('0x3')), tx.query(query)];
    startOf(query.tree).uids = ['0x2'];
    return Promise.all(answers);
  });
  expect(user).toMatchObject({ name: 'Ada' });
});

test('variables and proofs are read when the call is made', async () => {
  const proof = structuredClone(parseQuery('{ p(func: uid(0x1)) { User.holds { uid } } }'));
  const [vars, proofs] = [{ $u: '0x3' }, { '0x3': proof }];
  const answer = ada.query('query q($u: string) { q(func: uid($u)) { User.name } }', vars, { proofs });
  vars.$u = '0x2';
  startOf(proof).uids = ['0x2'];
  expect(await answer).toEqual({ q: [{ 'User.name': 'Notes' }] });
});
