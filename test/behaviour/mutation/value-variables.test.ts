import { open } from 'pocketgraph';
import { afterEach, beforeEach, expect, test } from 'vitest';

let db;
beforeEach(async () => {
  db = await open({ name: crypto.randomUUID(), storage: 'memory' });
  await db.alter('name: string @index(exact) . was: [uid] . boss: uid . email: string .');
  await db.mutate(`{ set {
    <0x1> <name> "a" . <0x2> <name> "b" . <0x2> <email> "b@example.org" .
    <0x1> <was> <0x2> (since=3) . <0x1> <boss> <0x2> .
  } }`);
});
afterEach(() => db.close());

const everything = () => new Response(db.export({ format: 'rdf' })).text();
const upsert = (query, changes) => `upsert { query { ${query} } mutation { ${changes} } }`;
const MOVE = 'set { uid(u) <now> val(v) . } delete { uid(u) <was> * . }';

test.each([
  ['a list of edges', upsert('u as var(func: has(was)) { v as was }', MOVE)],
  ['a single edge', upsert('u as var(func: has(boss)) { v as boss }', 'set { uid(u) <now> val(v) . }')],
  ['the nodes of a block', upsert('v as var(func: has(name))', 'set { uid(v) <now> val(v) . }')],
  ['edges, in a delete', upsert('u as var(func: has(was)) { v as was }', 'delete { uid(u) <was> val(v) . }')],
  [
    'edges, in JSON',
    {
      query: '{ u as var(func: has(was)) { v as was } }',
      set: { uid: 'uid(u)', now: 'val(v)' },
      delete: { uid: 'uid(u)', was: null },
    },
  ],
  ['the facets of edges that it deletes', upsert('u as var(func: has(was)) { was @facets(v as since) }', MOVE)],
  [
    'the values of a node that it removes',
    {
      query: '{ d as var(func: eq(name, "b")) { v as email } }',
      set: { uid: '0x1', email: 'val(v)' },
      remove: 'uid(d)',
    },
  ],
  [
    'values that it deletes, for a new node',
    upsert('var(func: has(email)) { v as email }', 'set { _:n <email> val(v) . } delete { uid(v) <email> val(v) . }'),
  ],
])('val() that would write nothing of %s is refused', async (_, request) => {
  const before = await everything();
  const refusal = { code: 'invalid-mutation', message: expect.stringContaining('val(v)') };
  await expect(db.mutate(request)).rejects.toMatchObject(refusal);
  await expect(db.transaction((tx) => tx.mutate(request))).rejects.toMatchObject(refusal);
  expect(await everything()).toBe(before);
});

test('where nothing is lost, the statement is skipped with a warning, whose advice works', async () => {
  const query = 'var(func: has(email)) { v as email }';
  const { warnings } = await db.mutate(upsert(query, 'set { <0x1> <email> val(v) . }'));
  expect(warnings).toEqual([expect.stringContaining('val(v) writes nothing')]);
  await db.mutate(upsert(`${query} var() { one as max(val(v)) }`, 'set { <0x1> <email> val(one) . }'));
  expect(await db.query('{ q(func: uid(0x1)) { email } }')).toEqual({ q: [{ email: 'b@example.org' }] });
});

test('a variable that is empty, or that only some subjects have, is no mistake', async () => {
  const move = 'set { uid(u) <mail> val(v) . } delete { uid(u) <email> * . }';
  expect(await db.mutate(upsert('u as var(func: uid(0x2)) { v as was }', MOVE))).not.toHaveProperty('warnings');
  expect(await db.mutate(upsert('u as var(func: has(name)) { v as email }', move))).not.toHaveProperty('warnings');
  expect(await db.query('{ q(func: has(mail)) { mail email } }')).toEqual({ q: [{ mail: 'b@example.org' }] });
});
