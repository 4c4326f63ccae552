// A backup meets a database that already has some of its predicates.

import { expect, test } from 'vitest';
import { exportBytes, factsOf, fresh } from './tools.js';

async function backupOf(set, schema?) {
  const db = await fresh(schema);
  await db.mutate({ set });
  return { backup: await exportBytes(db, 'backup'), facts: await factsOf(db) };
}

test('predicates that were inferred, and are empty, take the shape of the backup', async () => {
  const { backup, facts } = await backupOf({ tag: ['x', 'y'], friend: [{ n: 1 }, { n: 2 }], zip: '007' });
  const db = await fresh();
  await db.mutate({ set: { tag: 'z', friend: { n: 1 }, zip: 1 } });
  await db.drop({ data: true });
  await db.import(backup);
  expect(await factsOf(db)).toEqual(facts);
});

test('inferred predicates with facts widen to hold both sides', async () => {
  const { backup } = await backupOf({ tag: ['x', 'y'], n: 2.5, code: 7 });
  const db = await fresh();
  await db.mutate({ set: { tag: 'z', n: 1, code: 'a' } });
  await db.import(backup);
  expect((await db.query('{ q(func: has(tag)) { tag n code } }')).q).toEqual([
    { tag: ['z'], n: 1, code: 'a' },
    { tag: ['x', 'y'], n: 2.5, code: '7' },
  ]);
});

test.each([
  ['p: string .', { p: ['x', 'y'] }, /several values/],
  ['p: uid .', { p: [{ n: 1 }, { n: 2 }] }, /several values/],
  ['p: int .', { p: '007' }, /"007" would not stay the same/],
  ['p: bool .', { p: 5 }, /5 would not stay the same/],
  ['p: bigfloat .', { p: '007' }, /"007" would not stay the same/],
  ['p: int .', { p: true }, /true would not stay the same/],
  ['p: int .', { p: new Date(0) }, /would not stay the same/],
  ['p: password .', { p: 'plain text' }, /would not stay the same/],
  ['p: default .', { p: Float32Array.of(1, 2) }, /would not stay the same/],
  ['p: default .', { p: Uint8Array.of(255) }, /would not stay the same/],
  ['p: string .', { p: { n: 1 } }, /does not fit/],
  ['p: uid .', { p: 1 }, /does not fit/],
])('%s refuses %j', async (schema, set, message) => {
  const db = await fresh(schema);
  await expect(db.import((await backupOf(set)).backup)).rejects.toThrow(message);
  expect(await factsOf(db)).toEqual([]);
});

test('a declared predicate takes what does fit it', async () => {
  const db = await fresh('tag: string @index(exact) .\nn: float .');
  await db.import((await backupOf({ tag: ['x'], n: 2 })).backup);
  expect(await db.query('{ q(func: eq(tag, "x")) { tag n } }')).toEqual({ q: [{ tag: 'x', n: 2 }] });
});

test.each([undefined, 'zip: int .'])('neither side has its values changed by the other (%s)', async (schema) => {
  const [mine, theirs] = schema ? ['007', 1] : [1, '007'];
  const db = await fresh();
  await db.mutate({ set: { zip: mine } });
  const before = await factsOf(db);
  await expect(db.import((await backupOf({ zip: theirs }, schema)).backup)).rejects.toThrow(/"007".* stay the same/);
  expect(await factsOf(db)).toEqual(before);
});

test("a backup's declaration does not turn the database's numbers into dates", async () => {
  const db = await fresh();
  await db.mutate({ set: { p: 7 } });
  await expect(db.import((await backupOf({ p: new Date(0) }, 'p: datetime .')).backup)).rejects.toThrow(
    /stay the same/,
  );
});

test('translations stay in reach when the backup declares no @lang', async () => {
  const db = await fresh('title: string @lang .');
  await db.mutate({ set: { 'title@fr': 'Mer' } });
  await db.import((await backupOf({ title: 'Sea' }, 'title: string @index(exact) .')).backup);
  expect((await db.query('{ q(func: uid(1, 2)) { title title@fr } }')).q).toEqual([
    { 'title@fr': 'Mer' },
    { title: 'Sea' },
  ]);
});

test('a database takes its own backup, with a value of an earlier type', async () => {
  const db = await fresh();
  await db.mutate({ set: { v: 'abc', other: 1 } });
  await db.alter('v: int .');
  const backup = await exportBytes(db, 'backup');
  await db.drop({ data: true });
  await db.import(backup);
  await db.alter('v: string .');
  expect(await db.query('{ q(func: has(other)) { v } }')).toEqual({ q: [{ v: 'abc' }] });
});

test.each([[], [{ uid: '0xfffffff0', n: 0 }]].map((more) => [more]))(
  'the uid of a deleted node is not given out again (%j)',
  async (more) => {
    const [db, restored] = [await fresh(), await fresh()];
    await db.mutate({ set: [{ n: 1 }, { n: 2 }, ...more] });
    await db.mutate({ remove: '0x2' });
    await restored.import(await exportBytes(db, 'backup'));
    expect((await restored.mutate({ set: { uid: '_:a', n: 3 } })).uids).toEqual({ a: '0x3' });
  },
);

test('a very high kept uid does not let new nodes take the low ones', async () => {
  const db = await fresh();
  await db.import('<0x1> <name> "a" .\n<0xfffffff0> <name> "b" .\n_:c <name> "c" .', { keepUids: true });
  await db.mutate({ set: { name: 'd' } });
  const { q } = await db.query('{ q(func: has(name)) { name } }');
  expect(q.map(({ name }) => name)).toEqual(['a', 'c', 'd', 'b']);
});

test('what both sides declare gets the indexes, directives and fields of both', async () => {
  const { backup } = await backupOf({ t: 'red tea', u: 'x' }, 't: string @index(term) .\nu: string .\ntype T { u }');
  const db = await fresh('t: string @index(exact) @unique .\nu: [string] .\ntype T { t }');
  await db.import(backup);
  const data = await db.query('{ q(func: anyofterms(t, "tea")) @filter(eq(t, "red tea")) { expand(T) } }');
  expect(data).toEqual({ q: [{ t: 'red tea', u: ['x'] }] });
  await expect(db.import(backup)).rejects.toMatchObject({ code: 'not-unique' });
});

test('text becomes a bool only if it spells one, on either side', async () => {
  const declared = await fresh('p: bool .');
  await expect(declared.import((await backupOf({ p: '1' })).backup)).rejects.toThrow(/"1".* stay the same/);
  await declared.import((await backupOf({ p: 'true' })).backup);
  expect(await declared.query('{ q(func: has(p)) { p } }')).toEqual({ q: [{ p: true }] });

  const db = await fresh();
  await db.mutate({ set: { p: '1' } });
  await expect(db.import((await backupOf({ p: true }, 'p: bool .')).backup)).rejects.toThrow(/"1".* stay the same/);
});
