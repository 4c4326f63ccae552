import { expect, test } from 'vitest';
import { edgesOf, factsOf, fresh, inPieces } from './tools.js';

const WEIGHTED = ['0 link 1 (weight=3)', '0 link 2 (weight=5)', '1 link 2 (weight=1)'];
const NODES = 'Id,Label\n0,Ann\n1,Bo\n2,Cy\n';
const EDGES = 'Source,Target,Weight\n0,1,3\n0,2,5\n1,2,1\n';

test.each([
  ['a table', EDGES],
  ['a title and semicolons', `Ties;;\n\n${EDGES.replaceAll(',', ';')}`],
  ['other columns first', 'weight,src,dst\n3,0,1\n5,0,2\n1,1,2'],
  ['from and to', 'from\tto\tweight\n0\t1\t3\n0\t2\t5\n1\t2\t1'],
  ['no header', '0,1,3\n0,2,5\n# between\n1,2,1'],
  ['blanks and comments', '# a graph, "small\n% really\n0 1\t3\n\n  0   2 5 # far\n#1 0 9\n1 2 1\n'],
  ['blanks and a header', 'source target weight\n0 1 3\n0 2 5\n1 2 1'],
  ['blanks and an unknown header', 'follower followee weight\n0 1 3\n0 2 5\n1 2 1'],
  ['a header in a comment', '# Nodes: 3\n# Weight\tFromNodeId\tToNodeId\n3\t0\t1\n5\t0\t2\n1\t1\t2'],
  ["NetworkX's dictionaries", "0 1 {'weight': 3}\n0 2 {'weight': np.int64(5)}\n1 2 {'weight': 1, 'x': None}"],
  ['dictionaries and commas', "0,1,{'weight': 3}\n0,2,{'weight': 5}\n1,2,{'x': None, 'weight': 1}"],
  ["Excel's hint", 'sep=;\n0;1;3\n0;2;5\n1;2;1'],
  ['ids that became floats', 'source,target,weight\n0,1.0,3\n0,2.0,5\n1,2.0,1'],
  ["Neo4j's headers in lower case", ':start_id,:end_id,weight:int\n0,1,3\n0,2,5\n1,2,1'],
  ['double colons', '0::1::3\n0::2::5\n1::2::1'],
  ['a byte at a time', inPieces(Buffer.from('0 1 3\r\n0 2 5\r\n1 2 1\r\n'), 1)],
])('%s', async (_, source) => {
  const db = await fresh();
  expect(await db.import(source)).toMatchObject({ format: 'edges', nodes: 3 });
  expect(await edgesOf(db)).toEqual(WEIGHTED);
});

test.each([
  ['ann bo\nbo cy', {}, ['ann link bo', 'bo link cy']],
  ['"New York" -> Paris\nParis -> Rome', {}, ['New York link Paris', 'Paris link Rome']],
  ['ann likes bo\nbo knows cy', {}, ['ann likes bo', 'bo knows cy']],
  ['ann,bo', { format: 'edges' }, ['ann link bo']],
  ['user,film\n1,2', { relation: 'saw' }, ['1 saw 2']],
  ['7 a b', { header: ['since', 'source', 'target'] }, ['a link b (since=7)']],
  ['1 2', { directed: false }, ['1 link 2', '2 link 1']],
  [
    'Source,Target,Type\na,b,Undirected\nb,c,Directed\nc,d,rail',
    {},
    ['a link b', 'b link a', 'b link c', 'c link d (type="rail")'],
  ],
  [
    'source,target,First seen,note\n#a,#b,2031-04-25,x',
    { columns: { note: null } },
    ['#a link #b (first_seen=2031-04-25T00:00:00Z)'],
  ],
])('%j with %j', async (source, options, edges) => {
  const db = await fresh();
  await db.import(source, options);
  expect(await edgesOf(db)).toEqual(edges);
});

test.each([
  ['no options', [NODES, {}], [EDGES, {}]],
  ['the edges first', [EDGES, {}], [NODES, {}]],
  ['keys', [NODES, { key: 'Id' }], [EDGES, { edges: { Source: 'Id', Target: 'Id' } }]],
])('two tables make one graph with a weighted path: %s', async (_, ...imports) => {
  const db = await fresh();
  for (const [source, options] of imports) await db.import(source, options);
  expect((await db.counts()).nodes).toBe(3);
  const { q } = await db.query(`{
    a as var(func: eq(id, 0))
    b as var(func: eq(id, 2))
    path as shortest(from: uid(a), to: uid(b)) { link @facets(weight) }
    q(func: uid(path)) { label }
  }`);
  expect(q).toEqual([{ label: 'Ann' }, { label: 'Bo' }, { label: 'Cy' }]);
});

test("an edge's id stays apart, and what was made, merged or skipped is counted", async () => {
  const db = await fresh();
  await db.import(NODES, { key: 'Id' });
  const { warnings } = await db.import('Source,Target,Id\n0,1,0\n0,1,1\n0,9,2\n0,NULL,3\n,1,4');
  expect(await edgesOf(db)).toEqual(['0 link 1 (id=1)', '0 link 9 (id=2)']);
  expect(warnings).toEqual(
    [/skipped.* 2 rows/, /given again.* 1 edge/, /made.* 1 node/].map((text) => expect.stringMatching(text)),
  );
});

test("Neo4j's headers give types, lists, labels and relations", async () => {
  const db = await fresh();
  await db.import('personId:ID,code:string,tags:string[],x:IGNORE,:LABEL\np1,12,a;b,no,Actor;Person');
  await db.import(':ID(Movie),year:int\np1,1999');
  await db.import(':START_ID,roles:string[],:END_ID(Movie),:TYPE\np1,Neo;Tom,p1,ACTED_IN');
  expect(await factsOf(db)).toEqual(
    [
      '2 Movie.id "p1"^^string',
      '1 acted_in 2 (roles="Neo;Tom")',
      '1 code "12"^^string',
      '1 dgraph.type "Actor"^^string',
      '1 dgraph.type "Person"^^string',
      '1 id "p1"^^string',
      '1 personId "p1"^^string',
      '1 tags "a"^^string',
      '1 tags "b"^^string',
      '2 year "1999"^^int',
    ].map((fact) =>
      expect.stringMatching(fact.replace(/[()^]/g, '\\$&').replace(/^2 | 2 /, (two) => two.replace('2', '\\d+'))),
    ),
  );
});

test.each([
  [EDGES, { format: 'csv' }],
  [EDGES, { type: 'Tie' }],
  [EDGES, {}, 'source: int .'],
  ['id,source,target\n1,a,b', { key: 'id' }],
  ['from,to\na,b', { edges: { from: 'code', to: 'code' } }],
  ['from,to,subject\nann,bo,Tea', {}],
  ['from,to\n2031-01-01,2031-02-01', {}],
  ['start,end\n1,2', {}],
  ['2030,2031\n5,6', {}],
  ['a,b\n1,2\n2,3', {}],
  ['word,count\nthe,5\nword,3', {}],
])('%j with %j stays a table of nodes', async (source, options, schema?) => {
  expect((await (await fresh(schema)).import(source, options)).format).toBe('csv');
});

test('an adjacency list is not taken for edges with weights', async () => {
  const { format, warnings } = await (await fresh()).import('0 1 2 3\n1 2\n2 3 4');
  expect([format, warnings]).toEqual(['csv', [expect.stringContaining('one column')]]);
});
