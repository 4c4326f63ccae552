import { expect, onTestFinished, test } from 'vitest';
import { open } from 'pocketgraph';
import { edgesOf, factsOf, fresh, imported, inPieces } from './tools.js';

const nodes = [
  { id: 'a', label: 'Ann', age: 36 },
  { id: 'b', label: 'Bo & Co', age: 7 },
];
const link = { source: 'a', target: 'b', weight: 2.5 };
const wrapped = (data) => ({ data });
const json = JSON.stringify;

const GRAPHML = `<?xml version="1.0" encoding="UTF-8"?>
<!-- <gexf> -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label" attr.type="string"/>
  <key id="d1" for="node" attr.name="age" attr.type="int"><default>7</default></key>
  <key id="d2" for="edge" attr.name="weight" attr.type="double"/>
  <graph edgedefault="directed">
    <node id="a"><data key="d0">Ann</data><data key="d1"> 36 </data></node>
    <edge source="a" target="b"><data key="d2">2.5</data></edge>
    <node id="b"><data key="d0">Bo &amp;<![CDATA[ Co]]></data></node>
  </graph>
</graphml>`;
const GEXF = `<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
  <attributes class="node"><attribute id="0" title="age" type="integer"><default>7</default></attribute></attributes>
  <nodes>
    <node id="a" label="Ann"><attvalues><attvalue for="0" value="36"/></attvalues></node>
    <node id="b" label="Bo &amp; Co"/>
  </nodes>
  <edges><edge source="a" target="b" weight="2.5"/></edges>
</graph></gexf>`;

test.each([
  ['D3', 'node-link', json({ nodes, links: [link] })],
  ['NetworkX', 'node-link', json({ directed: true, multigraph: false, graph: {}, edges: [link], nodes })],
  ['vis', 'node-link', json({ nodes, edges: [{ from: 'a', to: 'b', weight: 2.5 }] })],
  ['positions', 'node-link', json({ nodes, links: [{ ...link, source: 0, target: 1 }] })],
  ['a simulation', 'node-link', json({ nodes, links: [{ ...link, source: nodes[0], target: nodes[1] }] })],
  [
    'graphology',
    'node-link',
    json({
      options: { type: 'mixed' },
      nodes: nodes.map(({ id, ...attributes }) => ({ key: id, attributes })),
      edges: [{ source: 'a', target: 'b', attributes: { weight: 2.5 } }],
    }),
  ],
  ['Cytoscape', 'node-link', json({ elements: { nodes: nodes.map(wrapped), edges: [wrapped(link)] } })],
  ["Cytoscape's elements", 'node-link', json({ elements: [link, ...nodes].map(wrapped) })],
  ["Cytoscape's array", 'node-link', json([...nodes, link].map(wrapped))],
  [
    'JSON Graph',
    'node-link',
    json({ graph: { nodes: Object.fromEntries(nodes.map(({ id, ...rest }) => [id, rest])), edges: [link] } }),
  ],
  ['GraphML', 'graphml', GRAPHML],
  ['GraphML in pieces, after a blank line', 'graphml', inPieces(Buffer.from(`\r\n${GRAPHML}`), 3)],
  [
    'GraphML with an entity',
    'graphml',
    GRAPHML.replace('<!--', '<!DOCTYPE graphml [<!ENTITY a "Ann">]><!--').replace('>Ann<', '>&a;<'),
  ],
  ['GEXF', 'gexf', GEXF],
])('%s', async (_, format, source) => {
  const db = await fresh();
  expect(await db.import(source)).toMatchObject({ format, nodes: 2 });
  expect((await db.query('{ q(func: eq(id, "a")) { label age link @facets { id label age } } }')).q).toEqual([
    { label: 'Ann', age: 36, link: [{ ...nodes[1], 'link|weight': 2.5 }] },
  ]);
});

test.each([
  json({ directed: false, nodes, links: [link] }),
  json({ nodes, edges: [{ ...link, undirected: true }] }),
  GRAPHML.replace('"directed"', '"undirected"'),
  GEXF.replace(' defaultedgetype="directed"', ''),
])('an undirected edge goes both ways, unless the option says otherwise (%#)', async (source) => {
  const [both, one] = [await fresh(), await fresh()];
  expect((await both.import(source)).warnings).toEqual([expect.stringMatching(/both directions.* 1 edge/)]);
  expect(await edgesOf(both)).toEqual(['a link b (weight=2.5)', 'b link a (weight=2.5)']);
  await one.import(source, { directed: true, relation: 'knows' });
  expect(await edgesOf(one)).toEqual(['a knows b (weight=2.5)']);
});

test.each([json({ nodes, links: [link] }), GRAPHML, GEXF])(
  'ids join the database only through key (%#)',
  async (source) => {
    const db = await fresh();
    expect((await db.import(source, { key: 'code' })).nodes).toBe(2);
    expect((await db.import(source, { key: 'code' })).nodes).toBe(0);
    expect(await edgesOf(db, 'code')).toEqual(['a link b (weight=2.5)']);
    expect((await db.import(source)).nodes).toBe(2);
  },
);

test('nodes without ids are found by name, and ids that do not fit are kept aside', async () => {
  const db = await fresh();
  await db.import(json({ nodes: [{ name: 'a' }, { name: 'b' }], links: [link] }));
  expect(await edgesOf(db, 'name')).toEqual(['a link b (weight=2.5)']);
  const other = await fresh('id: int .');
  expect((await other.import(GEXF)).warnings).toEqual([expect.stringMatching(/in _id.* 2 nodes/)]);
  expect(await edgesOf(other, '_id')).toEqual(['a link b (weight=2.5)']);
});

const many = Array.from({ length: 3000 }, (_, id) => ({ id, pad: 'x'.repeat(100) }));
const ring = many.map(({ id, pad }) => ({ source: id, target: (id + 1) % many.length, pad }));

test.each([
  ['both', { nodes: many, links: ring }],
  ['the edges, which come first', { links: ring, nodes: many }],
  ['only the edges', { nodes: many.map(({ id }) => ({ id })), links: ring }],
])('lists longer than the window: %s', async (_, graph) => {
  const db = await fresh();
  const { format, nodes, warnings } = await db.import(json(graph));
  expect([format, nodes, warnings]).toEqual(['node-link', 3000, undefined]);
  expect((await db.query('{ q(func: eq(id, "2999")) { link { id } } }')).q).toEqual([{ link: [{ id: '0' }] }]);
});

test.each([
  [json({ nodes: many.slice(0, 2), total: 2 }), {}],
  [json({ nodes: many, total: 2 }), {}],
  [json({ nodes: many.slice(0, 2), links: [link], total: 2 }), { format: 'json' }],
  [`${json({ nodes: many.slice(0, 2), links: [link], total: 2 })}\n{"a":1}`, {}],
])('other JSON stays a tree (%#)', async (source, options) => {
  const db = await fresh();
  await db.import(source, options);
  expect((await db.query('{ q(func: has(total)) { nodes(first: 2) { id } } }')).q).toEqual([
    { nodes: [{ id: 0 }, { id: 1 }] },
  ]);
});

test("GraphML's groups, labels and drawings", async () => {
  const db = await fresh();
  const { warnings } = await db.import(`<graphml xmlns:y="y"><graph>
    <node id="g" labels=":Team"><graph><node id="a"><data key="d"><y:Shape><y:NodeLabel>Ann<y:Model/></y:NodeLabel></y:Shape></data></node></graph></node>
    <edge source="a" target="g" label="WORKS_IN"/><hyperedge/><hyperedge/></graph></graphml>`);
  expect(await edgesOf(db)).toEqual(['a parent g', 'a works_in g']);
  expect(await db.query('{ a(func: eq(id, "a")) { label } g(func: type(Team)) { id } }')).toEqual({
    a: [{ label: 'Ann' }],
    g: [{ id: 'g' }],
  });
  expect(warnings).toEqual([expect.stringContaining('drawing'), expect.stringMatching(/hyperedge.* 2 places/)]);
});

test("GEXF's default weight, lists, colours and declared encoding", async () => {
  const source = `<?xml version="1.0" encoding="windows-1251"?><gexf xmlns:viz="v"><graph defaultedgetype="directed">
    <attributes class="node"><attribute id="t" title="tags" type="liststring"/></attributes>
    <node id="a" label="\xcc\xe8\xf0"><attvalue for="t" value="[x, y]"/><viz:color r="255" g="0" b="16"/><viz:position x="1" y="2"/></node>
    <edge source="a" target="a"/></graph></gexf>`;
  const db = await fresh();
  await db.import(Buffer.from(source, 'latin1'));
  expect((await db.query('{ q(func: has(id)) { label tags color x y } }')).q).toEqual([
    { label: 'Мир', tags: ['x', 'y'], color: '#ff0010', x: 1, y: 2 },
  ]);
  expect(await edgesOf(db)).toEqual(['a link a (weight=1.0)']);
});

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const TRIPLES = `<http://x/a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://x/C> .
<http://x/a> <http://x/name> "A\\r\\nn"@en-GB .
<http://x/a> <http://x/n> "1.5"^^<${XSD}decimal> .
`;

test.each([
  ['prefixes', '@prefix : <http://x/> .\n:a a :C ; :name """A\r\nn"""@en-GB ; :n 1.5 .'],
  ['no prefix', '<http://x/a> a <http://x/C> ;\n <http://x/name> "A\\r\\nn"@en-GB ; <http://x/n> 1.5 .'],
  ['a first line that is N-Triples', TRIPLES.replace(/"1.5"\S+/, '1.5')],
  ['a subject on its own line', TRIPLES.replace('> <', '>\n  <')],
  ['a base', '<a> a <C> ; <name> "A\\r\\nn"@en-GB ; <n> 1.5 .', { base: 'http://x/' }],
  ['TriG', 'PREFIX : <http://x/>\nGRAPH :g { :a a :C ; :name "A\\r\\nn"@en-GB } { :a :n 1.5 }'],
])('Turtle with %s loads as its N-Triples do', async (_, source, options?) => {
  const db = await fresh();
  expect((await db.import(inPieces(Buffer.from(source), 5), { key: 'iri', ...options })).format).toBe('turtle');
  expect(await factsOf(db)).toEqual(await imported(TRIPLES, { key: 'iri' }));
});

test('a statement comes before what its brackets hold', async () => {
  expect(await imported('@prefix : <> . :a :p [ :p 1 ] .')).toEqual(
    await imported('<a> <p> _:b .\n_:b <p> "1"^^<xs:int> .'),
  );
});

const inNode = (doctype, content) =>
  `<!DOCTYPE graphml [${doctype}]><graphml><graph><node id="a"><data key="k">${content}</data></node></graph></graphml>`;
const LONG = 'x'.repeat(100_000);

test.each([
  ['an entity of entities', inNode('<!ENTITY a "ha"><!ENTITY b "&a;&a;">', '&b;'), 'invalid-file'],
  ['an external entity', inNode('<!ENTITY a SYSTEM "other.xml">', '&a;'), 'invalid-file'],
  ['an unknown entity', inNode('', '&a;'), 'syntax'],
  ['a long entity, often', inNode(`<!ENTITY a "${LONG}">`, '&a;'.repeat(9999)), 'limit-exceeded'],
  [
    'a long default, often',
    `<graphml><key id="k"><default>${LONG}</default></key><graph>${'<edge source="a" target="b"/>'.repeat(999)}</graph></graphml>`,
    'limit-exceeded',
  ],
  ['a long prefix, often', `@prefix : <http://x/${LONG}> .\n${':a :b :c .'.repeat(999)}`, 'limit-exceeded'],
  ['deep XML', inNode('', '<a>'.repeat(300)), 'limit-exceeded'],
  ['deep Turtle', `@prefix : <x:> . :a :b ${'[ :b '.repeat(300)}`, 'limit-exceeded'],
  ['a text that never ends', `<graphml><graph><node id="${LONG.repeat(30)}`, 'limit-exceeded'],
  ['a literal that never ends', `@prefix : <x:> . :a :b """${LONG.repeat(30)}`, 'limit-exceeded'],
  ['a line that never ends', `0 1\n1 2\n${LONG.repeat(30)}`, 'limit-exceeded'],
  ['XML that is cut short', GRAPHML.slice(0, -20), 'syntax'],
  ['Turtle that is cut short', '@prefix : <x:> .\n:a :b :c .\n:a :b', 'syntax'],
  ['an edge with one end', GEXF.replace(' target="b"', ''), 'invalid-file'],
])('%s is refused with its line, and nothing is written', async (_, source, code) => {
  const db = await open({ name: 'limits', storage: 'memory', limits: { valueSize: 200_000 } });
  onTestFinished(() => db.close());
  await expect(db.import(source)).rejects.toMatchObject({ code, line: expect.any(Number) });
  expect(await factsOf(db)).toEqual([]);
});
