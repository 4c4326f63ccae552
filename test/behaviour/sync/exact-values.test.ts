import * as pg from 'pocketgraph';
import { expect, test } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const { bigfloat, binary, bool, datetime, float, geo, int, int64, json, many, schema, string, vector } = pg;

const g = schema({
  Row: {
    n: int().key(),
    text: string(),
    count: int(),
    big: int64(),
    real: float(),
    decimal: bigfloat(),
    flag: bool(),
    time: datetime(),
    place: geo(),
    point: vector(3),
    bytes: binary(),
    data: json(),
    texts: string().list(),
    title: string().lang(),
    links: many('Row').facets({ note: string(), rank: int(), weight: float(), isNew: bool(), since: datetime() }),
    steps: many('Row').ordered(),
  },
  Word: { word: string().key() },
});

const TEXTS = [
  '',
  ' ',
  '007',
  'null',
  '"\\\n\r\t',
  '\0',
  '\u2028',
  '\ufeffa',
  'é',
  'e\u0301',
  '😀',
  '__proto__',
  'x'.repeat(70_000),
];
const ring = [
  [-180, 0],
  [10.000000001, 0],
  [0, 80],
  [-180, 0],
];
const EDGES = {
  text: TEXTS,
  count: [0, -1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER],
  big: [2n ** 63n - 1n, -(2n ** 63n)],
  real: [0, -0, 0.1 + 0.2, 5e-324, 1e21, -Number.MAX_VALUE],
  decimal: ['0', '-0.000000000000000000000000000001', '123456789012345678901234567890.5'],
  flag: [false, true],
  time: ['0001-01-01T00:00:00Z', '1969-12-31T23:59:59.999Z', '9999-12-31T23:59:59.999Z'].map((text) => new Date(text)),
  place: [
    { lng: 180, lat: -90 },
    { lng: 1e-9, lat: 0.1 + 0.2 },
    { type: 'Polygon', coordinates: [ring] },
  ],
  point: [
    [1, -0, 1e-45],
    [3.4e38, 0.1, 1 / 3],
  ],
  bytes: [new Uint8Array(0), Uint8Array.from({ length: 256 }, (_, i) => i)],
  data: [0, '', false, [], { b: 1, a: [null, '\ud800', 1e300] }],
  texts: [TEXTS],
};

async function setUp() {
  const server = await startServer({ schema: g });
  return { server, a: await server.device(), b: await server.device() };
}

/** The answer must be what the author first read, on every side and after the author's own pull. */
async function expectSameEverywhere({ server, a, b }, ask) {
  const written = await ask(a);
  await expectConverged(server, [a, b]);
  for (const db of [a, b, await server.space()]) expect(await ask(db)).toEqual(written);
  expect(await problemsOf(a)).toEqual([]);
}

test('every type arrives unchanged at its edges', async () => {
  const sides = await setUp();
  await sides.a.sync.pause();
  const rows = Object.entries(EDGES).flatMap(([field, values]) => values.map((value) => ({ [field]: value })));
  await sides.a.mutate(g.Row.insert(rows.map((row, i) => ({ n: i - 3, ...row }))));
  await sides.a.mutate(g.Word.insert(TEXTS.slice(1, -1).map((word) => ({ word }))));
  const select = Object.fromEntries(['n', ...Object.keys(EDGES)].map((field) => [field, true]));
  await expectSameEverywhere(sides, async (db) => [
    await db.query(g.Row.query({ order: [['n', 'asc']], select })),
    await db.query(g.Word.query({ order: [['word', 'asc']], select: { word: true } })),
  ]);
});

test('languages, facets and the order of edges arrive unchanged', async () => {
  const sides = await setUp();
  await sides.a.sync.pause();
  const [x, y, z] = await sides.a.mutate(g.Row.insert([1, 2, 3].map((n) => ({ n }))));
  const facets = { $note: '2020-01-01', $rank: -(2 ** 31), $weight: 1, $isNew: false, $since: new Date(1) };
  const title = { '': 'tea', de: 'Tee', 'zh-Hant': '茶' };
  await sides.a.mutate(g.Row.insert({ n: 0, title, links: [{ uid: x, ...facets }, y], steps: [z, x, y] }));
  const ofLinks = Object.fromEntries(['n', ...Object.keys(facets)].map((key) => [key, true]));
  const select = {
    title: { lang: '*' },
    links: { order: [['n', 'asc']], select: ofLinks },
    steps: { select: { n: true } },
  };
  await expectSameEverywhere(sides, (db) => db.query(g.Row.get({ n: 0 }, { select })));
  expect(await sides.b.query(g.Row.get({ n: 0 }, { select }))).toMatchObject({
    title,
    links: [{ n: 1, ...facets }, { n: 2 }],
    steps: [{ n: 3 }, { n: 1 }, { n: 2 }],
  });
});

test('what only DQL can write arrives unchanged', async () => {
  const sides = await setUp();
  await sides.a.sync.pause();
  const set = `
    _:r <dgraph.type> "Row" .
    _:r <Row.n> "1" .
    _:r <Row.time> "2024-02-29T23:59:59.123456789+05:45" .
    _:r <Row.text> "tea" (source="shop", price=1.0, big=9223372036854775807, at=2024-01-01T00:00:00-03:00) .
    _:r <Row.title> "thé"@fr (sure=true) .`;
  await sides.a.mutate(`{ set { ${set} } }`);
  const query = '{ q(func: type(Row)) { Row.time Row.text @facets Row.title@fr @facets } }';
  await expectSameEverywhere(sides, (db) => db.query(query));
});
