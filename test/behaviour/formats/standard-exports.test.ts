import Graph from 'graphology';
import { Parser } from 'n3';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { edgesOf, factsOf, fresh } from './tools.js';

const exported = (db, options) => new Response(db.export(options)).text();
const home = { type: 'Point', coordinates: [2, 48] };

async function people() {
  const db = await fresh('name: string @lang .\nsecret: password .\ntiny: bigfloat .\nknows: [uid] .');
  await db.mutate({
    set: [
      {
        uid: '_:a',
        'dgraph.type': 'Person',
        id: 'a',
        name: 'Ann "A"\r\n\0',
        'name@fr': 'Anne',
        age: 36,
        home,
        secret: 'hunter22',
        knows: { uid: '_:b', 'knows|weight': 2.5 },
      },
      { uid: '_:b', id: 'b c', tags: ['x', 'y'], tiny: '-1.5e-30', 'a#b%': true, born: new Date(0) },
    ],
  });
  return db;
}

test('N3.js reads the N-Triples, and an import gives the facts back', async () => {
  const db = await people();
  const text = await exported(db, { format: 'ntriples' });
  const quads = new Parser({ format: 'N-Triples' }).parse(text);
  expect(quads.map(({ object }) => object.value)).toEqual(
    expect.arrayContaining(['Ann "A"\r\n\0', `-0.${'0'.repeat(29)}15`]),
  );
  const copy = await fresh('home: geo .');
  await copy.import(text);
  const query = '{ q(func: type(Person)) { name@* age home knows { id tags tiny born <a#b%> } } }';
  expect((await copy.query(query)).q[0]).toMatchObject({
    ...(await db.query(query)).q[0],
    knows: [{ id: 'b c', 'a#b%': true }],
  });
  expect(text).not.toContain('secret');
  const named = await exported(db, { format: 'ntriples', key: 'id', base: 'http://x/' });
  expect(named).toContain('<http://x/a> <http://x/knows> <http://x/b%20c> .\n');
});

test('graphology reads the node-link JSON, and so does an import', async () => {
  const text = await exported(await people(), { format: 'node-link' });
  const graph = Graph.from(JSON.parse(text));
  expect(graph.getNodeAttributes('a')).toEqual({
    'dgraph.type': ['Person'],
    name: 'Ann "A"\r\n\0',
    'name@fr': 'Anne',
    age: 36,
    home,
  });
  expect(graph.mapEdges((_, attributes, source, target) => [source, target, attributes])).toEqual([
    ['a', 'b c', { relation: 'knows', weight: 2.5 }],
  ]);
  for (const source of [text, JSON.stringify(graph.export()).replace(/"key":"geid\w+",/, '')]) {
    const copy = await fresh();
    expect((await copy.import(source)).warnings).toBeUndefined();
    expect(await edgesOf(copy)).toEqual(['a knows b c (weight=2.5)']);
  }
});

test('a type leaves out the other nodes, and ids that repeat give way to uids', async () => {
  const db = await people();
  expect(Graph.from(JSON.parse(await exported(db, { format: 'node-link', type: 'Person' }))).nodes()).toEqual(['a']);
  await db.mutate({ set: { id: 'a' } });
  expect(Graph.from(JSON.parse(await exported(db, { format: 'node-link' }))).nodes()).toEqual(['0x1', '0x2', '0x3']);
  await expect(exported(db, { format: 'node-link', key: 'id' })).rejects.toMatchObject({ code: 'not-unique' });
});

test('GeoJSON has a feature for each node with a shape', async () => {
  const { features } = JSON.parse(await exported(await people(), { format: 'geojson', type: 'Person' }));
  expect(features).toEqual([
    { type: 'Feature', id: 'a', geometry: home, properties: { age: 36, name: 'Ann "A"\r\n\0', 'name@fr': 'Anne' } },
  ]);
});

test('CSV has a row for each node, and no cell that a spreadsheet would run', async () => {
  const db = await fresh();
  const formulas = ['=1+1', '+1', '-A1', '@SUM(A1)', '\t=1', ' =1', '\r=1', '＝1'];
  await db.mutate({ set: formulas.map((text) => ({ '=head': text, n: -1.5, list: [text, 'ÿ'] })) });
  const [header, ...rows] = Papa.parse(await exported(db, { format: 'csv' }), {
    skipEmptyLines: true,
    newline: '\r\n',
  }).data;
  expect(header).toEqual(['uid', "'=head", 'list', 'n']);
  expect(rows.map((row) => [row[1], row[3]])).toEqual(formulas.map((text) => [`'${text}`, '-1.5']));
  expect(rows.filter((row) => !/^['ÿ]/.test(row[2]))).toEqual([]);
});

test('a table comes back from its CSV', async () => {
  const options = { key: 'id', edges: { boss: 'id' }, lists: { tags: '|' } };
  const [db, copy] = [await fresh(), await fresh()];
  await db.import('id,note,boss,tags,pay\n1,"a,\r\n""b""",2,x|y,1234567.5\n2,,,,', options);
  await copy.import(await exported(db, { format: 'csv' }), options);
  expect(await factsOf(copy)).toEqual(await factsOf(db));
});

test.each(['node-link', 'geojson'])('an empty database is valid %s', async (format) => {
  expect(Object.values(JSON.parse(await exported(await fresh(), { format })))).toContainEqual([]);
});

test.each([
  { format: 'csv', type: 'Nobody' },
  { format: 'csv', key: 'tags' },
  { format: 'geojson', geo: 'age' },
  { format: 'ntriples', type: 'Person' },
  { format: 'ntriples', base: 'relative/' },
])('%j is refused', async (options) => {
  await expect(exported(await people(), options)).rejects.toMatchObject({ code: 'invalid-argument' });
});
