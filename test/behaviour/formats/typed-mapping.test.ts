// Every format reaches the fields of a typed schema.

import { expect, onTestFinished, test } from 'vitest';
import { float, geo, id, int, many, one, oneOf, open, reverse, schema, string } from 'pocketgraph';

const g = schema({
  Person: {
    name: string('exact').unique().required(),
    nickName: string().predicate('alias'),
    age: int(),
    role: string().default('guest'),
    home: geo(),
    knows: many('Person').facets({ weight: float() }),
    posts: reverse('Post', 'author'),
  },
  Post: { title: string().required(), author: one('Person'), tags: many('Tag') },
  Tag: { name: string().unique() },
});

async function opened() {
  const db = await open({ name: 'typed-import', storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  return db;
}

const json = JSON.stringify;
const ann = { name: 'Ann', nickName: 'annie', age: 36 };
const home = { type: 'Point', coordinates: [2, 48] };

test.each([
  ['a table', 'nick name,Name,AGE,knows\nannie,Ann,36,Bo\n,Bo,,', { key: 'name' }],
  [
    'renamed columns',
    'n,Full name,age,friend\nannie,Ann,36,Bo\n,Bo,,',
    { key: 'Full name', columns: { 'Full name': 'name', n: 'nickName', friend: 'knows' } },
  ],
  ['JSON', json([{ ...ann, knows: [{ name: 'Bo' }] }])],
  ['JSON with keys for edges', json([{ name: 'Bo' }, { ...ann, knows: ['Bo'] }]), { key: 'name' }],
  ['long JSON', `{"name":"Ann","nick_name":"annie","age":36,"knows":[${' '.repeat(600_000)}{"name":"Bo"}]}`],
  ['GeoJSON', json({ type: 'Feature', properties: { ...ann, knows: { name: 'Bo' } }, geometry: home })],
  [
    'node-link',
    json({
      nodes: [{ id: 'Ann', nickName: 'annie', age: 36 }, { id: 'Bo' }],
      links: [{ source: 'Ann', target: 'Bo' }],
    }),
    { key: 'name' },
  ],
  [
    'GraphML',
    '<graphml><graph><node id="Ann"><data key="nickname">annie</data><data key="age">36</data></node><node id="Bo"/><edge source="Ann" target="Bo"/></graph></graphml>',
    { key: 'name' },
  ],
  [
    'Turtle',
    '@prefix f: <http://xmlns.com/foaf/0.1/> . [] f:name "Ann" ; f:nickName "annie" ; f:age 36 ; f:knows [ f:name "Bo" ] ; a f:Person .',
  ],
])('%s fills the fields, and stores defaults', async (_, source, options?) => {
  const db = await opened();
  expect((await db.import(source, { type: 'Person', ...options })).warnings).toBeUndefined();
  const select = { name: true, nickName: true, age: true, knows: { select: { name: true } } };
  expect(await db.query(g.Person.query({ select, order: [['name', 'asc']] }))).toEqual([
    { ...ann, knows: [{ name: 'Bo' }] },
    { name: 'Bo', nickName: null, age: null, knows: [] },
  ]);
  expect((await db.query('{ q(func: has(Person.role)) { role: Person.role } }')).q).toEqual([
    { role: 'guest' },
    { role: 'guest' },
  ]);
});

test.each([
  [json({ type: 'Feature', properties: { name: 'Ann' }, geometry: home }), {}],
  ['name,lat,lng\nAnn,48,2', { geo: 'home' }],
  ['name,y,x\nAnn,48,2', { latitude: 'y', longitude: 'x' }],
])('a shape goes to the geo field (%#)', async (source, options) => {
  const db = await opened();
  await db.import(source, { type: 'Person', ...options });
  expect(await db.query(g.Person.query({ select: { home: true } }))).toEqual([{ home }]);
});

test.each([
  [json({ name: 'Ann', posts: [{ title: 'Tea', tags: ['hot'] }] })],
  ['@prefix : <x:> . :t :title "Tea" ; :tags [ :name "hot" ] . :a :name "Ann" ; :posts :t . :t a :Post .'],
  [
    'name:ID,:LABEL\nAnn,Person\nhot,Tag',
    ':ID,title,:LABEL\n1,Tea,Post',
    ':START_ID,:END_ID,:TYPE\n1,Ann,AUTHOR\n1,hot,TAGS',
  ],
])('edges lead to nodes of other types, forwards and backwards (%#)', async (...sources) => {
  const db = await opened();
  for (const source of sources) await db.import(source, sources.length === 1 ? { type: 'Person' } : {});
  const select = { title: true, author: { select: { name: true } }, tags: { select: { name: true } } };
  expect(await db.query(g.Post.query({ select }))).toEqual([
    { title: 'Tea', author: { name: 'Ann' }, tags: [{ name: 'hot' }] },
  ]);
  expect(await Promise.all([g.Person, g.Tag].map((type) => db.query(type.count({}))))).toEqual([1, 1]);
});

test('an edge list finds nodes by their unique field, and facets get their declared types', async () => {
  const db = await opened();
  await db.mutate(g.Person.insert({ name: 'Ann' }));
  await db.import('Source,Target,WEIGHT\nAnn,Bo,2', { type: 'Person' });
  const select = { knows: { select: { name: true, role: true, $weight: true } } };
  expect(await db.query(g.Person.first({ where: { name: 'Ann' }, select }))).toEqual({
    knows: [{ name: 'Bo', role: 'guest', $weight: 2 }],
  });
});

test('a missing required value is a warning, or a refusal on request', async () => {
  const db = await opened();
  const source = '[{"age":1},{"age":2,"shoe":40},{"name":"Cy"}]';
  await expect(db.import(source, { type: 'Person', missingRequired: 'refuse' })).rejects.toMatchObject({
    code: 'invalid-value',
  });
  expect(await db.query(g.Person.count({}))).toBe(0);
  expect(await db.import(source, { type: 'Person' })).toMatchObject({
    facts: 7,
    warnings: [
      expect.stringMatching(/^Person.name is required, but 2 nodes/),
      expect.stringMatching(/no field for shoe/),
    ],
  });
  await expect(db.import('name\nCy', { type: 'Person' })).rejects.toMatchObject({ code: 'not-unique' });
});

test('an update gets no default, and is checked for the required values that it empties', async () => {
  const db = await opened();
  await db.import('age,name,role\n1,Ann,owner', { type: 'Person' });
  expect((await db.import('age,nickName\n1,annie', { type: 'Person', key: 'age' })).warnings).toBeUndefined();
  expect(await db.query(g.Person.query({ select: { role: true } }))).toEqual([{ role: 'owner' }]);
  expect((await db.import('age,name\n1,', { type: 'Person', key: 'age' })).warnings).toEqual([
    expect.stringContaining('required'),
  ]);
});

test('keys, generated ids and the values of oneOf hold for an import', async () => {
  const rules = schema({
    Issue: { id: id(), state: oneOf('open', 'done').default('open'), labels: many('Label') },
    Label: { name: string().key(), colour: string().unique() },
  });
  const db = await open({ name: 'rules', storage: 'memory', schema: rules });
  onTestFinished(() => db.close());
  expect((await db.import('[{"labels":["bug"]}]', { type: 'Issue' })).warnings).toEqual([
    expect.stringMatching(/made.* 1 node/),
  ]);
  expect(
    await db.query(rules.Issue.query({ select: { id: true, state: true, labels: { select: { name: true } } } })),
  ).toEqual([{ id: expect.stringMatching(/^\S{20,}$/), state: 'open', labels: [{ name: 'bug' }] }]);
  await expect(db.import('state\nlost', { type: 'Issue' })).rejects.toMatchObject({ code: 'invalid-value' });
  await expect(db.import('colour\nred', { type: 'Label' })).rejects.toMatchObject({ code: 'invalid-value' });
  await expect(db.import('name\nbug', { type: 'Label' })).rejects.toMatchObject({ code: 'not-unique' });
});
