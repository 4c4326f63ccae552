import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { exportText, factsOf, fresh, imported, inPieces } from './tools.js';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const manyLines = (count) => Array.from({ length: count }, (_, n) => `_:n${n} <n> "${n}" .\n`).join('');

test('ordinary RDF loads whole with no schema, and survives its own export', async () => {
  const db = await fresh();
  const { warnings } = await db.import(`# a comment
<http://x/a> <label> "plain" <http://x/graph> .
<http://x/a> <label> "one"@en .
<http://x/a> <label> "two"@en .
<http://x/a> <by> _:b .
<http://x/a> <by> "Ann" .
_:b <born> "-0384"^^<${XSD}gYear> .
_:b <seen> "2031-04-09+02:00"^^<${XSD}date> .
_:b <size> "5"^^<http://x/metres> .
`);
  const facts = [
    '2 born "-0384"^^string',
    '1 by 2',
    '1 by.value "Ann"',
    '1 label "plain"^^string',
    '1 label "one"@en',
    '1 label "two"@en',
    '2 seen "2031-04-09T00:00:00+02:00"^^dateTime',
    '2 size "5"^^string',
  ];
  expect(await factsOf(db)).toEqual(facts);
  expect(warnings).toHaveLength(2);

  const copy = await fresh();
  await copy.import(await exportText(db, 'schema'));
  await copy.import(await exportText(db, 'rdf'), { keepUids: true });
  expect(await factsOf(copy)).toEqual(facts);
});

test("Dgraph's export loads without its built-in parts", async () => {
  const db = await fresh();
  const schema = `[0x0] <title>:string @index(term,exact) @lang .
[0x0] <cites>:[uid] @reverse @count .
[0x0] <ok>:bool .
[0x0] <dgraph.type>:[string] @index(exact) .
[0x0] <dgraph.graphql.schema>:string .
[0x0] type <dgraph.graphql> {\n\tdgraph.graphql.schema\n}
[0x0] type <Book> {\n\ttitle\n\t<~cites>\n}
`;
  expect(await db.import(gzipSync(schema))).toMatchObject({ format: 'schema' });
  await db.import(`<0x5> <title> "\\u003cDune"^^<xs:string> <0x0> (source="spine") .
<0x5> <cites> <0xffffffffffffffff> <0x0> (page=12) .
<0x5> <cites> <0xfffffffffffffffe> <0x0> .
<0x9> <dgraph.type> "dgraph.graphql"^^<xs:string> <0x0> .
<0x9> <dgraph.graphql.schema> ""^^<xs:string> <0x0> .`);
  await db.import(
    '[\n{"uid":"0x5","namespace":"0x0","ok":"true"},\n{"uid":"0x5","namespace":"0x0","title@pt":"Duna"}]',
  );
  const facts = await factsOf(db);
  expect(facts.slice(0, 2)).toEqual(['1 cites 2 (page=12)', '1 cites 3']);
  expect(facts).toHaveLength(5);
  expect(await db.query('{ a(func: eq(title, "<Dune")) { title@pt } b(func: eq(title@pt, "Duna")) { ok } }')).toEqual({
    a: [],
    b: [{ ok: true }],
  });
});

test('uids are renumbered, unless they are to be kept', async () => {
  const db = await fresh();
  await db.mutate({ set: { name: 'mine' } });
  await db.import('<0x1> <name> "theirs" .');
  await db.import('_:new <name> "new" .\n<0x1> <age> "3" .\n<0x50000> <name> "far" .', { keepUids: true });
  const { q } = await db.query('{ q(func: has(name)) { uid name age } }');
  expect(q.map(({ name }) => name)).toEqual(['mine', 'theirs', 'far', 'new']);
  expect([q[0].age, q[2].uid]).toEqual(['3', '0x50000']);
});

test('a kept uid never lands on a node that the same import made', async () => {
  await expect(imported(`${manyLines(30_000)}<0x5> <n> "x" .`, { keepUids: true })).rejects.toMatchObject({
    code: 'invalid-file',
    line: 30_001,
  });
});

test('a key keeps IRIs, so that files join', async () => {
  const db = await fresh();
  await db.import('<http://x/a> <name> "Ann" .', { key: 'iri' });
  await db.import('<http://x/b> <knows> <http://x/a> .', { key: 'iri' });
  expect((await db.query('{ q(func: has(knows)) { iri knows { name } } }')).q).toEqual([
    { iri: 'http://x/b', knows: [{ name: 'Ann' }] },
  ]);
});

test('two files give a node what one file would, and the key is indexed', async () => {
  const db = await fresh();
  await db.import('<http://x/a> <alias> "x" .', { key: 'iri' });
  const { warnings } = await db.import('<http://x/a> <alias> "y" .', { key: 'iri' });
  expect(warnings).toEqual([expect.stringMatching(/^alias is now a list/)]);
  expect((await db.query('{ q(func: eq(iri, "http://x/a")) { alias } }')).q).toEqual([{ alias: ['x', 'y'] }]);
});

test('an error or an abort late in a file leaves nothing', async () => {
  const db = await fresh();
  const lines = manyLines(70_000);
  await expect(db.import(gzipSync(`${lines}_:a <n> oops .`))).rejects.toMatchObject({ code: 'syntax', line: 70_001 });
  await expect(db.import(gzipSync(lines).subarray(0, 50_000))).rejects.toMatchObject({ code: 'invalid-file' });
  const stop = new AbortController();
  const options = { signal: stop.signal, onProgress: ({ facts }) => facts && stop.abort() };
  await expect(db.import(inPieces(Buffer.from(lines), 9999), options)).rejects.toMatchObject({ code: 'aborted' });
  expect(await factsOf(db)).toEqual([]);
});

test.each([
  ['<!DOCTYPE html><title>404</title>', 'HTML'],
  ['PK\x03\x04', 'workbook'],
])('%j is named for what it is', async (source, message) => {
  await expect(imported(source)).rejects.toThrow(message);
});

const shared = process.env.POCKETGRAPH_SHARED;
test.skipIf(!shared)('the films give their known figures (needs POCKETGRAPH_SHARED)', { timeout: 60_000 }, async () => {
  const db = await fresh();
  await db.import(readFileSync(`${shared}/data/films.schema`));
  const file = readFileSync(`${shared}/data/films.rdf.gz`);
  const seen = [];
  expect(await db.import(file, { onProgress: (progress) => seen.push(progress) })).toMatchObject({ facts: 200_000 });
  expect(seen.at(-1)).toEqual({ bytes: file.length, totalBytes: file.length, facts: 200_000 });
  for (const [call, count] of Object.entries({
    'has(name@en)': 69_257,
    'has(name@ja)': 4585,
    'has(directed_by)': 45_087,
    'has(~directed_by)': 34_424,
    'between(initial_release_date, "2010-01-01", "2010-12-31T23:59:59")': 1131,
    'ge(count(director.film), 10)': 83,
  })) {
    expect((await db.query(`{ q(func: ${call}) { count(uid) } }`)).q, call).toEqual([{ count }]);
  }
  expect((await db.query('{ q(func: eq(name@en, "Yasujirō Ozu")) { name@ja count(director.film) } }')).q).toEqual([
    { 'name@ja': '小津 安二郎', 'count(director.film)': 54 },
  ]);
});
