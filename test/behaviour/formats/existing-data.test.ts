// A file meets a database that already has data or a schema.

import { expect, onTestFinished, test } from 'vitest';
import { open } from 'pocketgraph';
import { factsOf, fresh } from './tools.js';

const LONG = 9007199254740993n;
/** JSON Lines that fill a batch. */
const BATCH = `{"id":"pad","pad":[${Array.from({ length: 50_000 }, (_, i) => i)}]}\n`;

async function holding(set, schema?) {
  const db = await fresh(schema);
  await db.mutate({ set });
  return db;
}

const valuesOf = async (db, name) =>
  (await db.query(`{ q(func: has(${name})) { ${name} } }`)).q.map((node) => node[name]);

test.each([
  [LONG, '{"p":2.5}'],
  [LONG, 'p,q\n2.5,1'],
  [1.5, `{"p":${LONG}}`],
  [1.5, `_:a <p> "${LONG}" .`],
  [1, '{"p":"007"}'],
  [1, '_:a <p> "007" .'],
  [7, '{"p":"007"}', { key: 'p' }],
  [true, '{"p":5}'],
  ['abc', 'p,q\n5,1', { types: { p: 'int' } }],
  ['007', 'p,q\n5,1', { types: { p: 'int' } }],
])('an inferred %s and %j do not change each other', async (p, source, options?) => {
  const db = await holding({ p });
  const before = await factsOf(db);
  await expect(db.import(source, options)).rejects.toThrow(/stay the same|cannot hold/);
  expect(await factsOf(db)).toEqual(before);
});

test.each([
  [1, '{"p":2.5}', [1, 2.5]],
  [1, '{"p":"2"}', [1, 2]],
  [1.5, '_:a <p> "2.50" .', [1.5, 2.5]],
  ['a', '{"p":2}', ['a', '2']],
])('an inferred %s takes %j', async (p, source, values) => {
  const db = await holding({ p });
  await db.import(source);
  expect(await valuesOf(db, 'p')).toEqual(values);
});

test('codes and keys keep their spelling beside inferred ints', async () => {
  const db = await holding({ id: 7, zip: 10115 });
  await db.import('id,zip\n7.0,20095', { key: 'id' });
  expect(await factsOf(db)).toEqual(['1 id "7"^^int', '1 zip "20095"^^int']);
  await expect(db.import('id,zip\n007,1', { key: 'id' })).rejects.toThrow(/"007" in id would not stay/);
  await expect(db.import('id,zip\n7,01067', { key: 'id' })).rejects.toThrow(/"01067" in zip would not stay/);
  await db.import('id,zip\n007,01067\n7,3', { key: 'id', types: { id: 'string', zip: 'string' } });
  expect(await valuesOf(db, 'id')).toEqual(['7', '007']);
  expect(await valuesOf(db, 'zip')).toEqual(['3', '01067']);
});

test('an int keeps its digits when later batches widen it to float and then to string', async () => {
  const db = await fresh();
  await db.import(`{"p":1.5}\n{"p":12345678}\n${BATCH}{"p":"a"}`);
  expect(await valuesOf(db, 'p')).toEqual(['1.5', '12345678', 'a']);
});

test.each([
  ['{"p":["x","y"]}', /^p is not a list/],
  ['{"e":[{"n":1},{"n":2}]}', /^e is not a list/],
  ['_:a <p> "x" .\n_:b <p> "z" .\n_:a <p> "y" .', /^p is not a list/],
  [`{"uid":"_:a","p":"x"}\n${BATCH}{"uid":"_:a","p":"y"}`, /^p is not a list/],
  [`{"uid":"_:a","e":{"n":1}}\n${BATCH}{"uid":"_:a","e":{"n":2}}`, /^e is not a list/],
])('a value that the file itself replaces gets a warning (%#)', async (source, warning) => {
  const db = await holding({ p: 'a' }, 'e: uid .');
  expect((await db.import(source)).warnings).toContainEqual(expect.stringMatching(warning));
});

test('an update, or a value that is repeated, gets no warning', async () => {
  const db = await holding({ id: 'a', p: 'x', e: { id: 'b' } });
  const { warnings } = await db.import('{"id":"a","p":"y","e":{"id":"c"}}\n'.repeat(2), { key: 'id' });
  expect(warnings).toBeUndefined();
});

test('of rows with one key the last wins, and columns of one predicate add up', async () => {
  const db = await fresh();
  await db.import('id,name,a,b\n1,Ann,x,y\n1,Anna,,', { key: 'id', columns: { a: 'tag', b: 'tag' } });
  expect((await db.query('{ q(func: has(id)) { name tag } }')).q).toEqual([{ name: 'Anna', tag: ['x', 'y'] }]);
});

test('a column of numbers does not narrow the text of another', async () => {
  const db = await fresh();
  await db.import(`a,b,pad\nabc,1,\n${`,,${'x'.repeat(1000)}\n`.repeat(2500)},2,`, { columns: { a: 'p', b: 'p' } });
  expect(await valuesOf(db, 'p')).toEqual([['abc', '1'], ['2']]);
});

test('a key finds its node in an inferred type', async () => {
  const db = await fresh();
  await db.import('day,n\n2031-01-01,1');
  await db.import('{"day":"2031-01-01","n":2}', { key: 'day' });
  expect(await valuesOf(db, 'n')).toEqual([2]);
});

test.each(['_:a', '0x9'])('a key updates its node although the object has the uid %s', async (uid) => {
  const db = await holding({ id: 'a', n: 1 });
  await db.import(
    JSON.stringify([
      { uid, id: 'a', n: 2 },
      { id: 'b', e: { uid } },
    ]),
    { key: 'id' },
  );
  expect((await db.query('{ q(func: has(id)) { id n e { id } } }')).q).toEqual([
    { id: 'a', n: 2 },
    { id: 'b', e: { id: 'a' } },
  ]);
});

test('a key that comes after its uid joins that node, and never makes a second one', async () => {
  const db = await fresh();
  const source = '[{"e":{"uid":"_:a"}},{"uid":"_:a","id":"a"},{"id":"a","n":1}]';
  await db.import(source, { key: 'id' });
  expect((await db.query('{ q(func: has(e)) { e { id n } } }')).q).toEqual([{ e: { id: 'a', n: 1 } }]);
  await expect(db.import(source, { key: 'id' })).rejects.toThrow(/different nodes/);
});

test('@unique values may be swapped across batches, but not shared', async () => {
  const db = await holding(
    [
      { id: '1', u: 'a' },
      { id: '2', u: 'b' },
    ],
    'u: string @index(exact) @unique .',
  );
  await db.import(`{"id":"1","u":"b"}\n${BATCH}{"id":"2","u":"a"}`, { key: 'id' });
  await expect(db.import(`{"id":"1","u":"a"}\n${BATCH}`, { key: 'id' })).rejects.toMatchObject({ code: 'not-unique' });
  expect(await valuesOf(db, 'u')).toEqual(['b', 'a']);
});

test('replace reads the file by the schema that the handle was opened with', async () => {
  const schema = 'Note.price: string .\nauthor: uid .\ntype Note { Note.price }';
  const db = await open({ name: 'replaced', storage: 'memory', schema });
  onTestFinished(() => db.close());
  await db.import('Price,n\n1.50,1', { replace: true, type: 'Note' });
  expect(await valuesOf(db, 'Note.price')).toEqual(['1.50']);
  await db.import('<0x1> <author> <0x2> .', { replace: true, keepUids: true });
  expect(await factsOf(db)).toEqual(['1 author 2']);
});
