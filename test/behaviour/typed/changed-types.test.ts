import { describe, expect, test, vi } from 'vitest';
import * as pocket from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';

const { schema, string, int, int64, float, bigfloat, bool, datetime, binary, geo, vector, one, many } = pocket;

const FIELDS = {
  string: string(),
  int: int(),
  int64: int64(),
  float: float(),
  bigfloat: bigfloat(),
  bool: bool(),
  datetime: datetime(),
  binary: binary(),
  geo: geo(),
  vector: vector(2),
};
/** For each stored type, a value and the fields that can read it. */
const STORED = {
  string: ['high', ['string']],
  int: [7, ['int', 'int64', 'float', 'bigfloat']],
  float: [2.5, ['float', 'bigfloat']],
  bigfloat: ['2.5', ['bigfloat']],
  bool: [true, ['bool']],
  datetime: [new Date(0), ['datetime']],
  binary: [Uint8Array.of(1, 2, 3), ['binary']],
  geo: [{ type: 'Point', coordinates: [1, 2] }, ['geo']],
  float32vector: [Float32Array.of(1, 2), ['vector']],
};
const MISMATCH = { code: 'invalid-value', message: expect.stringMatching(/^T\.\$?\w+(\.\$\w+)?: the schema declares/) };
const outcomeOf = (promise) =>
  promise.then(
    () => 'read',
    ({ code, message }) => ({ code, message }),
  );

/** Opens with a schema, and then changes `T.f` as a newer version of the app would. */
async function altered(place, field, type, value) {
  const g = schema({ T: { f: field, name: string(), kids: many('T') } });
  const db = await openAt(place, { schema: g });
  await db.drop({ predicate: 'T.f' });
  await db.alter(`T.f: ${type} .`);
  const node = { uid: '_:a', 'dgraph.type': 'T', 'T.name': 'a', 'T.f': value, 'T.kids': [{ uid: '_:a' }] };
  return { g, db, uid: (await db.mutate({ set: node })).uids.a };
}

test.each(Object.keys(FIELDS))('a %s field reads only what has its type', async (kind) => {
  for (const [type, [value, readers]] of Object.entries(STORED)) {
    const { g, db } = await altered('local', FIELDS[kind], type, value);
    const outcome = await outcomeOf(db.query(g.T.query({ select: { f: true } })));
    expect(outcome, type).toEqual(readers.includes(kind) ? 'read' : MISMATCH);
  }
});

describe.each(PLACES)('on a %s database', (place) => {
  test.each(['int', 'int64', 'float', 'bigfloat', 'bool', 'datetime', 'geo', 'vector'])(
    'text is not read as %s',
    async (kind) => {
      const { g, db } = await altered(place, FIELDS[kind], 'string', 'high');
      expect(await outcomeOf(db.query(g.T.query({ select: { f: true } })))).toEqual(MISMATCH);
    },
  );

  test('every kind of query that reads the field fails, and the others work', async () => {
    const { g, db, uid } = await altered(place, int(), 'string', 'high');
    const queries = [
      g.T.query(),
      g.T.first(),
      g.T.get(uid),
      g.T.page({ first: 1 }),
      g.T.path({ from: uid, to: uid, via: 'kids' }),
      g.T.query({ select: { kids: { select: { renamed: { field: 'f' } } } } }),
      g.T.query({ select: { top: { max: 'f', over: 'kids' } } }),
      g.T.aggregate({ select: { least: { min: 'f' } } }),
      g.T.aggregate({ by: 'f', select: { n: 'count' } }),
      g.T.aggregate({ by: 'name', select: { top: { max: 'f' } } }),
    ];
    for (const [i, query] of queries.entries())
      expect(await outcomeOf(db.query(query)), `query ${i}`).toEqual(MISMATCH);
    expect(await outcomeOf(db.transaction((tx) => tx.query(g.T.query())))).toEqual(MISMATCH);
    expect(await db.query(g.T.query({ select: { name: true } }))).toEqual([{ name: 'a' }]);
  });

  test.each([
    ['a list of another type', int().list(), '[string]', ['high']],
    ['a list with a fraction', int().list(), '[float]', [1, 2.5]],
    ['one value as a list', string().list(), 'string', 'a'],
    ['a list as one value', string(), '[string]', ['a', 'b']],
    ['a list as one number', int(), '[int]', [1]],
    ['several edges as one', one('T'), '[uid]', [{ 'dgraph.type': 'T' }, { 'dgraph.type': 'T' }]],
  ])('%s is not read', async (_, field, type, value) => {
    const { g, db } = await altered(place, field, type, value);
    expect(await outcomeOf(db.query(g.T.query({ select: { f: true } })))).toEqual(MISMATCH);
  });

  test.each([
    [int(), 'high'],
    [int(), 2.5],
    [float(), true],
    [string(), 5],
    [bool(), 'no'],
    [datetime(), 'May 5'],
  ])('a facet of another type is not read (%#)', async (facet, value) => {
    const g = schema({ T: { kids: many('T').facets({ w: facet }) } });
    const db = await openAt(place, { schema: g });
    await db.mutate({ set: { uid: '_:a', 'dgraph.type': 'T', 'T.kids': { uid: '_:a', 'T.kids|w': value } } });
    expect(await outcomeOf(db.query(g.T.query({ select: { kids: { select: { $w: true } } } })))).toEqual(MISMATCH);
  });
});

test('sums, orders, filters and scoped queries fail too', async () => {
  const { g, db, uid } = await altered('local', int(), 'string @index(exact)', '10');
  const select = { name: true };
  const queries = [
    g.T.aggregate({ select: { total: { sum: 'f' } } }),
    g.T.aggregate({ by: 'name', select: { mean: { avg: 'f' } } }),
    g.T.query({ order: [['f', 'asc']], select }),
    g.T.count({ where: { f: { gt: 9 } } }),
  ];
  for (const query of queries) expect(await outcomeOf(db.query(query))).toEqual(MISMATCH);
  expect(await outcomeOf(db.scoped(uid).query(g.T.get(uid)))).toEqual(MISMATCH);
});

test.each([
  ['an edge that became a value', many('T'), 'string', 'a'],
  ['a value that became an edge', string(), 'uid', { uid: '_:a' }],
])('%s is not read', async (_, field, type, value) => {
  const { g, db } = await altered('local', field, type, value);
  expect(await outcomeOf(db.query(g.T.query({ select: { f: true } })))).toEqual(MISMATCH);
});

test('a live query reports the change, and goes on once the type is back', async () => {
  const g = schema({ T: { f: int() } });
  const db = await openAt('local', { schema: g });
  const uid = await db.mutate(g.T.insert({ f: 1 }));
  const heard = [];
  db.live(g.T.get(uid, { select: { f: true } }), (row) => heard.push(row), { onError: ({ code }) => heard.push(code) });
  await vi.waitFor(() => expect(heard).toEqual([{ f: 1 }]));
  await db.alter('T.f: string .');
  await db.mutate({ set: { uid, 'T.f': 'high' } });
  await vi.waitFor(() => expect(heard).toEqual([{ f: 1 }, 'invalid-value']));
  await db.mutate({ set: { uid, 'T.f': '2' } });
  await db.alter('T.f: int @index(int) .');
  await vi.waitFor(() => expect(heard).toEqual([{ f: 1 }, 'invalid-value', { f: 2 }]));
});

test('a database that was opened without the schema reads what typed writes stored', async () => {
  const g = schema({ T: FIELDS });
  const db = await openAt('local', {});
  const values = {
    string: 'a',
    int: 1,
    int64: 2n,
    float: 3,
    bigfloat: '0.1',
    bool: false,
    datetime: new Date(5),
    binary: Uint8Array.of(1),
    geo: STORED.geo[0],
    vector: Float32Array.of(1, 2),
  };
  const uid = await db.mutate(g.T.insert(values));
  const select = Object.fromEntries(Object.keys(FIELDS).map((key) => [key, true]));
  expect(await db.query(g.T.get(uid, { select }))).toEqual(values);
});

test('defaults of every type still read as their type', async () => {
  const values = {
    int64: 2n,
    bigfloat: '0.1',
    datetime: new Date(5),
    binary: Uint8Array.of(1),
    vector: Float32Array.of(1, 2),
  };
  const keys = Object.keys(values);
  const g = schema({
    T: Object.fromEntries(keys.map((key) => [key, FIELDS[key].default(key === 'int64' ? 2 : values[key])])),
  });
  const db = await openAt('local', { schema: g });
  await db.mutate({ set: { 'dgraph.type': 'T' } });
  expect(await db.query(g.T.first({ select: Object.fromEntries(keys.map((key) => [key, true])) }))).toEqual(values);
});
