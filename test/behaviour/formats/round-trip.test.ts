import fc from 'fast-check';
import { expect, test } from 'vitest';
import { awkwardText, toText, values } from '../../support/arbitraries.js';
import { exportBytes, exportText, factsOf, fresh, inPieces } from './tools.js';

const TYPES = Object.keys(values);
const LISTED = TYPES.filter((type) => type !== 'bool' && type !== 'password');
const SCHEMA = [
  ...TYPES.map((type) => `one.${type}: ${type} .`),
  ...LISTED.map((type) => `many.${type}: [${type}] .`),
  'namespace: string .',
  '<http://x/é#p>: string @lang @index(word, term) @noconflict .',
  'edge: uid @reverse .',
  'edges: [uid] @count .',
  'type Thing {\n edge\n <~edge>\n}',
].join('\n');

const node = fc.nat(5).map((n) => `_:n${n}`);
const literal = (type) =>
  values[type].map((value) => {
    const datatype = { password: '^^<xs:password>', binary: '^^<xs:base64Binary>' }[type];
    return JSON.stringify(toText(value)) + ((toText(value) && datatype) || '');
  });
const facet = fc.oneof(
  awkwardText.map((text) => JSON.stringify(text)),
  ...[values.int, values.bool, values.datetime].map((arbitrary) => arbitrary.map(toText)),
  fc.constantFrom('3.0', '-2.5e-9', '1e21'),
);
const facets = fc.array(facet, { maxLength: 2 }).map((list) => list.map((text, i) => `k${i}=${text}`).join());
const withObject = (predicate, object) => object.map((text) => `<${predicate}> ${text}`);
const statement = fc.tuple(
  node,
  fc.oneof(
    ...TYPES.map((type) => withObject(`one.${type}`, literal(type))),
    ...LISTED.map((type) => withObject(`many.${type}`, literal(type))),
    ...['', '@en', '@pt-BR'].map((tag) => withObject(`http://x/é#p${tag}`, literal('string'))),
    withObject('namespace', fc.constant('"0x0"')),
    withObject('dgraph.type', fc.constantFrom('"Thing"', '"Other"')),
    ...['edge', 'edges', 'edges'].map((predicate) => withObject(predicate, node)),
  ),
  facets,
);

async function randomDatabase(seed) {
  const db = await fresh(SCHEMA);
  const lines = fc.sample(statement, { seed, numRuns: 120 }).map(([s, po, list]) => `${s} ${po} (${list}) .`);
  await db.mutate({ setNquads: lines.join('\n') });
  return db;
}

const contents = async (db) => ({ schema: await db.query('schema {}'), facts: (await factsOf(db)).sort() });

test.each(['rdf', 'json', 'backup'])('random databases survive %s', async (format) => {
  for (let seed = 0; seed < 5; seed++) {
    const db = await randomDatabase(seed);
    const copy = await fresh();
    if (format !== 'backup') await copy.import(await exportBytes(db, 'schema'));
    const source = inPieces(await exportBytes(db, format), 777);
    expect(await copy.import(source, format === 'backup' ? {} : { keepUids: true })).toMatchObject({ format });
    expect(await contents(copy), `seed ${seed}`).toEqual(await contents(db));
    expect((await copy.check()).problems).toEqual([]);
  }
});

test.each(['rdf', 'json', 'schema', 'backup'])('an empty database survives %s', async (format) => {
  const db = await fresh();
  expect(await db.import(await exportBytes(db, format))).toMatchObject({ facts: 0 });
});

test.each(['a=b', 'a,b', 'size(cm)'])(
  '%s, which N-Quads cannot spell, never becomes the key of a facet',
  async (key) => {
    const db = await fresh();
    const node = { width: 1, [`width|${key}`]: 2 };
    await expect(db.mutate({ set: node })).rejects.toMatchObject({ code: 'invalid-mutation' });
    await db.import(JSON.stringify(node));
    const copy = await fresh();
    await copy.import(await exportBytes(db, 'rdf'));
    expect(await factsOf(copy)).toEqual(['1 width "1"^^int', `1 width_${key} "2"^^int`]);
  },
);

test('the schema file offers Dgraph only the indexes that it has', async () => {
  expect(await exportText(await fresh('a: string @index(word) @upsert .\nb: int @index(int) .'), 'schema')).toBe(
    'a: string .\n# pocketgraph: a: string @index(word) @upsert .\nb: int @index(int) .\n',
  );
});

test('a backup keeps values in their stored type, and inferred predicates open to widening', async () => {
  const db = await fresh();
  await db.mutate({ set: { code: 'x', n: 1 } });
  await db.alter('code: int .');
  const copy = await fresh();
  await copy.import(await exportBytes(db, 'backup'));
  await copy.alter('code: string .');
  await copy.mutate({ set: { n: 1.5 } });
  expect((await copy.query('{ q(func: has(n)) { code n } }')).q).toEqual([{ code: 'x', n: 1 }, { n: 1.5 }]);
});

test('a backup is added beside existing data, or replaces it', async () => {
  const db = await fresh();
  await db.mutate({ set: { name: 'a', next: { name: 'b' } } });
  const [backup, before] = [await exportBytes(db, 'backup'), await contents(db)];
  await db.import(backup);
  const { q } = await db.query('{ q(func: has(next)) { name next { name } } }');
  expect(q).toEqual(Array(2).fill({ name: 'a', next: { name: 'b' } }));
  await db.mutate({ set: { extra: 1 } });
  await db.import(backup, { replace: true });
  expect(await contents(db)).toEqual(before);
});

const FROZEN =
  'iVBHQg0KGgoBAAAAAbsAAAB7InNjaGVtYSI6eyJwcmVkaWNhdGVzIjpbeyJuYW1lIjoiZSIsInR5cGUiOiJ1aWQifSx7Im5hbWUiOiJuIiwidH' +
  'lwZSI6ImludCIsImluZGV4ZXMiOlt7Im5hbWUiOiJpbnQifV19LHsibmFtZSI6InQiLCJ0eXBlIjoic3RyaW5nIiwibGFuZyI6dHJ1ZX1dLCJ0' +
  'eXBlcyI6W119LCJpbmZlcnJlZCI6WyJlIl0sImxhc3RVaWQiOjJ9GHB1UAISAAAAAWUAAQcCAQF3AwAAAAAAAARAnN+9FAIHAAAAAW4AAQINAG' +
  'P3dF4CCwAAAAF0AmZyAQkCw6kAXIRaDQAAAAAAJ0UWcg==';

test('a backup in format 1 restores, and is refused when cut or changed anywhere', async () => {
  const backup = Buffer.from(FROZEN, 'base64');
  const db = await fresh();
  await db.import(backup);
  const facts = ['1 e 2 (w=2.5)', '1 n "-7"^^int', '1 t "é"@fr'];
  expect(await factsOf(db)).toEqual(facts);
  for (let at = 1; at < backup.length; at++) {
    for (const broken of [backup.subarray(0, at), backup.with(at, backup[at] ^ 4)]) {
      const attempt = db.import(broken, { replace: true });
      await expect(attempt, `byte ${at}`).rejects.toMatchObject({
        code: expect.stringMatching(/invalid-file|too-new/),
      });
    }
  }
  expect(await factsOf(db)).toEqual(facts);
});

test('a type that lists a dropped predicate can be restored, exported and added to', async () => {
  const db = await fresh('name: string . nick: string . pal: uid @reverse . type Person { name nick <~pal> }');
  await db.mutate({ set: { name: 'Ada', nick: 'A' } });
  await db.drop({ predicate: 'nick' });
  await db.drop({ predicate: 'pal' });
  const fieldsIn = async (one) => (await one.query('schema(type: Person) {}')).types[0].fields.map(({ name }) => name);

  for (const [format, fields] of [
    ['backup', ['name', 'nick', '~pal']],
    ['schema', ['name']],
  ]) {
    const copy = await fresh();
    await copy.import(await exportBytes(db, format), { format });
    expect(await fieldsIn(copy)).toEqual(fields);
  }
  await db.alter('age: int . type Person { name nick age }');
  expect(await fieldsIn(db)).toEqual(['name', 'nick', 'age']);
  await expect(db.alter('type Other { nick }')).rejects.toMatchObject({ code: 'invalid-schema' });
});

test('a schema export loads when a type lists a predicate that only an import can make', async () => {
  const db = await fresh();
  await db.import('_:a <label> "x"@en .\n_:a <label> "y"@en .');
  await db.alter('type Thing { label }');
  const copy = await fresh();
  for (const format of ['schema', 'rdf']) await copy.import(await exportBytes(db, format), { format });
  expect(await exportText(copy, 'schema')).toEqual(await exportText(db, 'schema'));
  expect(await factsOf(copy)).toEqual(await factsOf(db));
});

test('every facet key and language tag that N-Quads can write comes back through JSON', async () => {
  const schema = 'title: string @lang . tags: [string] . cites: [uid] .';
  const db = await fresh(schema);
  await db.mutate({
    setNquads: `<0x1> <title> "Dune" (a|b=1) .
      <0x1> <title> "Arrakis"@fremen (|=true) .
      <0x1> <title> "Dune"@en--ltr .
      <0x1> <tags> "old" (by|who="Ana") .
      <0x1> <cites> <0x2> (page|to=12) .`,
  });
  const fromFile = await fresh(schema);
  await fromFile.import(await exportText(db, 'json'), { keepUids: true });
  expect(await factsOf(fromFile)).toEqual(await factsOf(db));

  const fromAnswer = await fresh(schema);
  const { q } = await db.query('{ q(func: uid(0x1)) { uid title@* @facets tags @facets cites @facets { uid } } }');
  await fromAnswer.mutate({ set: q });
  expect(await factsOf(fromAnswer)).toEqual(await factsOf(db));
});
