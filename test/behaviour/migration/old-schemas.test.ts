// Steps meet a database and a schema that differ in more than the step itself changes.

import { datetime, int, json, many, one, reverse, schema, string, through } from 'pocketgraph';
import { expect, test } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';

/** Writes in version 1, and opens the next schema with one version for each step. */
async function upgraded(first, write, next, ...steps) {
  const open = storedDatabase();
  const old = await open({ schema: first });
  await old.db.mutate(write);
  await old.db.close();
  const migrations = Object.fromEntries(steps.map((step, i) => [i + 2, step]));
  const { db } = await open({ schema: next, version: Math.max(2, steps.length + 1), migrations, onWarning() {} });
  expect((await db.check()).problems).toEqual([]);
  return db;
}

const shelved = schema({ Shelf: { n: int() }, Book: { n: int(), shelf: one('Shelf').onDelete('cascade') } });
const book = shelved.Book.insert({ n: 1, shelf: { n: 2 } });

test('dropping a type leaves the nodes of other types, and their delete rules', async () => {
  const g = schema({ Book: { n: int() } });
  const db = await upgraded(
    shelved,
    book,
    g,
    (m) => m.drop('Shelf'),
    (m) => m.drop('Book.shelf'),
  );
  expect(await db.query(g.Book.query())).toMatchObject([{ n: 1 }]);

  const both = { set: { 'dgraph.type': ['Shelf', 'Book'], 'Book.n': 3 } };
  expect(await (await upgraded(shelved, both, g, (m) => m.drop('Shelf'))).query(g.Book.query())).toMatchObject([
    { n: 3 },
  ]);

  const kept = await upgraded(shelved, book, shelved, async (m) => {
    await m.alter('type Other { }');
    await m.drop('Other');
    await m.mutate(shelved.Shelf.remove({}));
  });
  expect(await kept.query(shelved.Book.count())).toBe(0);
});

test('an edge that has left the schema no longer cascades', async () => {
  const g = schema({ Shelf: { n: int() }, Book: { n: int() } });
  const db = await upgraded(shelved, book, g);
  await db.mutate(g.Shelf.remove({}));
  expect(await db.query(g.Book.count())).toBe(1);
});

test('a key in schema text stays unique', async () => {
  const [text, write] = ['k: string .\ntype T @key(k) { k }', { set: { 'dgraph.type': 'T', k: 'a' } }];
  await expect((await upgraded(text, write, text)).mutate(write)).rejects.toMatchObject({ code: 'not-unique' });
});

test('a list of edges becomes the reverse of an edge', async () => {
  const old = schema({ Shelf: { n: int(), books: many('Book') }, Book: { n: int() } });
  const g = schema({
    Shelf: { n: int(), books: reverse('Book', 'shelf') },
    Book: { n: int(), shelf: one('Shelf'), beside: through('shelf', 'books') },
  });
  const counts = [];
  const db = await upgraded(old, old.Shelf.insert({ n: 1, books: [{ n: 2 }, { n: 3 }] }), g, async (m) => {
    await m.each('Shelf', ['books'], ({ books }) => ({ books }));
    await m.drop('Shelf.books');
    await m.each('Shelf', ['books'], ({ books }) => void counts.push(books.length));
    await m.each('Book', ['shelf'], () => undefined);
  });
  expect(counts).toEqual([2]);
  expect(await db.query(g.Book.query({ select: { shelf: true } }))).toMatchObject([
    { shelf: { n: 1 } },
    { shelf: { n: 1 } },
  ]);
});

test('a name means the stored predicate before the one that the schema gives it', async () => {
  const old = schema({ A: { t: string() } });
  const write = old.A.insert({ t: 'a' });
  const moved = schema({ A: { t: string().predicate('title') } });
  const upper = (m) => m.each('A', ['t'], ({ t }) => ({ t: t.toUpperCase() }));
  const db = await upgraded(old, write, moved, upper, (m) => m.rename('A.t', 'title'));
  expect(await db.query(moved.A.query())).toMatchObject([{ t: 'A' }]);

  const both = { set: { 'dgraph.type': 'A', 'A.t': 'stale', title: 'live' } };
  const cleaned = await upgraded(moved, both, moved, (m) => m.drop('A.t'));
  expect(await cleaned.query(moved.A.query())).toMatchObject([{ t: 'live' }]);

  const kept = schema({ B: { t: string().predicate('A.t') } });
  const renamed = await upgraded(old, write, kept, (m) => m.rename('A', 'B'));
  expect(await renamed.query(kept.B.query())).toMatchObject([{ t: 'a' }]);
});

test('a copy of an ordered edge keeps its order', async () => {
  const listOf = (name) => schema({ List: { [name]: many('Item').ordered() }, Item: { n: int().unique() } });
  const [old, g] = [listOf('items'), listOf('steps')];
  const items = [3, 1, 2].map((n) => ({ $find: { n } }));
  const write = [old.Item.insert([1, 2, 3].map((n) => ({ n }))), old.List.insert({ items })];
  const db = await upgraded(old, write, g, (m) => m.each('List', ['items'], ({ items }) => ({ steps: items })));
  expect((await db.query(g.List.first({ select: { steps: true } }))).steps.map(({ n }) => n)).toEqual([3, 1, 2]);
});

test('an old step writes an edge that a later one renames, or whose target it renames', async () => {
  const old = schema({ User: { n: int() }, Task: { user: one('User'), owner: one('User') } });
  const g = schema({ Person: { n: int() }, Task: { doer: one('Person'), owner: one('Person'), by: one('Person') } });
  const link = async (m) => {
    await m.alter('Task.maker: uid .');
    await m.each('Task', [], () => ({ user: '0x1', owner: '0x1', maker: '0x1' }));
  };
  const rename = async (m) => {
    await m.rename('Task.user', 'Task.doer');
    await m.rename('Task.maker', 'Task.by');
    await m.rename('User', 'Person');
  };
  const db = await upgraded(old, [old.User.insert({ n: 7 }), old.Task.insert({})], g, link, rename);
  const tasks = await db.query(g.Task.query({ select: { doer: true, owner: true, by: true } }));
  expect(tasks).toMatchObject([{ doer: { n: 7 }, owner: { n: 7 }, by: { n: 7 } }]);
});

test('a new field takes its type from its first value, however late that comes', async () => {
  const [old, g] = [
    schema({ T: { n: int() } }),
    schema({ T: { n: int(), last: int(), kind: json().default('plain') } }),
  ];
  const db = await upgraded(
    old,
    old.T.insert(Array.from({ length: 1001 }, (_, n) => ({ n }))),
    g,
    (m) => m.each('T', ['n'], ({ n }) => ({ late: n < 1000 ? null : n })),
    (m) => m.rename('T.late', 'T.last'),
    (m) => m.fill('T.kind'),
  );
  expect(await db.query(g.T.query({ where: { last: 1000 } }))).toMatchObject([{ n: 1000, kind: 'plain' }]);
});

test('text that is not JSON cannot become a JSON field', async () => {
  const [old, g] = [schema({ T: { f: string() } }), schema({ T: { f: json() } })];
  const write = old.T.insert([{ f: '{}' }, { f: 'dark' }]);
  await expect(upgraded(old, write, g)).rejects.toMatchObject({
    code: 'invalid-schema',
    message: expect.stringMatching(/T.f.*0x2 is not JSON.*m.each/),
  });
  const db = await upgraded(old, write, g, (m) => m.each('T', ['f'], (row) => row));
  expect(await db.query(g.T.query())).toMatchObject([{ f: '{}' }, { f: 'dark' }]);
});

test('a date cannot become a JSON field, whether it was stored or a step gives it', async () => {
  const [old, g] = [schema({ T: { f: datetime() } }), schema({ T: { f: json() } })];
  const refusal = { code: 'invalid-schema', message: expect.stringContaining('0x1 is not JSON') };
  await expect(upgraded(old, old.T.insert({ f: new Date(0) }), g)).rejects.toMatchObject(refusal);
  const step = (m) => m.each('T', ['f'], () => ({ f: new Date(0) }));
  await expect(upgraded(g, g.T.insert({ f: 1 }), g, step)).rejects.toMatchObject(refusal);
});

test('a field stays JSON through an alter, and not through opening it as text', async () => {
  const [g, asText] = [schema({ T: { f: json() } }), schema({ T: { f: string() } })];
  const open = storedDatabase();
  const declared = async (db) => (await db.query('schema(pred: [T.f]) { json }')).schema;
  const { db } = await open({ schema: g });
  await db.alter('T.f: string @index(hash) .');
  expect(await declared(db)).toEqual([{ predicate: 'T.f', json: true }]);
  expect(await declared((await open({ schema: asText })).db)).toEqual([{ predicate: 'T.f' }]);
});

test('a step knows a JSON field that the schema has since renamed, and fills none of its empty arrays', async () => {
  const [old, g] = [schema({ T: { f: json() } }), schema({ T: { g: json(), copy: json() } })];
  const db = await upgraded(
    old,
    old.T.insert([{ f: { a: '12' } }, { f: [] }, {}]),
    g,
    (m) => m.fill('T.f', 'none'),
    (m) => m.each('T', ['f'], ({ f }) => ({ f: f.a ?? f })),
    (m) => m.rename('T.f', 'T.g'),
    (m) => m.each('T', ['g'], (row) => ({ copy: row.g })),
  );
  expect(await db.query(g.T.query())).toMatchObject(['12', [], 'none'].map((value) => ({ g: value, copy: value })));
});

test('a typed query in a step does not make text JSON before its time', async () => {
  const [old, g] = [schema({ T: { f: string() } }), schema({ T: { f: json() } })];
  const db = await upgraded(old, old.T.insert({ f: '12' }), g, async (m) => {
    await m.query(g.T.count());
    await m.each('T', ['f'], ({ f }) => ({ f: [f] }));
  });
  expect(await db.query(g.T.query())).toMatchObject([{ f: ['12'] }]);
});
