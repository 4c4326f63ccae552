import { open } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';

const asked = { returnChanges: true };
let db, ada;
beforeEach(async () => {
  db = await open({ name: 'changes', storage: 'memory', schema: 'name: string @index(exact) .' });
  ({ ada } = (await db.mutate({ set: { uid: '_:ada', name: 'Ada', knows: { name: 'Bo' } } })).uids);
});
afterEach(() => db.close());

test('a changed value is a delete and a set, and only when asked for', async () => {
  expect((await db.mutate({ set: { uid: ada, name: 'Ava' } }, asked)).changes).toEqual([
    { op: 'delete', uid: ada, predicate: 'name', value: 'Ada' },
    { op: 'set', uid: ada, predicate: 'name', value: 'Ava' },
  ]);
  expect(await db.mutate({ set: { uid: ada, name: 'Eve' } })).toEqual({ uids: {} });
});

test('an upsert lists what it deleted, and nothing when it changes nothing', async () => {
  const upsert = 'upsert { query { v as var(func: has(name)) } mutation { delete { uid(v) <name> * . } } }';
  expect((await db.mutate({ set: { uid: ada, name: 'Ada' } }, asked)).changes).toEqual([]);
  await db.compact();
  const { changes } = await db.mutate(upsert, asked);
  expect(changes.map(({ op, value }) => `${op} ${value}`).sort()).toEqual(['delete Ada', 'delete Bo']);
  expect((await db.mutate(upsert, asked)).changes).toEqual([]);
});

test('writes that are committed together each get their own changes', async () => {
  const results = await Promise.all([1, 2].map((age) => db.mutate({ set: { uid: ada, age } }, asked)));
  expect(results.map(({ changes }) => changes.map(({ op, value }) => `${op} ${value}`))).toEqual([
    ['set 1'],
    ['delete 1', 'set 2'],
  ]);
});

test('a write too large for the log lists every fact', async () => {
  const set = Array.from({ length: 2000 }, (_, i) => ({ text: `${i}`.padEnd(1000, 'x') }));
  expect((await db.mutate({ set }, asked)).changes.map(({ value }) => value)).toEqual(set.map(({ text }) => text));
});

test('a transaction runs again if the changes that it was shown have become untrue', async () => {
  let attempts = 0;
  const { changes } = await db.transaction(async (tx) => {
    const result = await tx.mutate({ set: { uid: ada, name: 'Ava' } }, asked);
    if (attempts++ === 0) await db.mutate({ set: { uid: ada, name: 'Eve' } });
    return result;
  });
  expect(changes.map(({ value }) => value)).toEqual(['Eve', 'Ava']);
});

test('a Dgraph handle refuses the option before it sends anything', async () => {
  const fetch = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new Error('No request is expected.'));
  onTestFinished(() => fetch.mockRestore());
  const remote = await connect({ url: 'http://dgraph.invalid' });
  await expect(remote.mutate({ set: { name: 'Ada' } }, asked)).rejects.toMatchObject({ code: 'unsupported' });
  expect(fetch).not.toHaveBeenCalled();
});
