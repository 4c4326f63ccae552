// Sync on a real Dgraph, where the stand-in would prove nothing. The tests of test/behaviour/sync run on it as well.

import * as pocket from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { expect, test, vi } from 'vitest';
import { simulate } from '../support/simulator/simulate.mjs';
import { contentsOf, expectConverged, reaches, startServer } from '../support/sync.js';
import { emptyDgraph, startDgraphProxy } from '../support/sync-dgraph.js';
import { Cluster, hasDgraph } from './cluster.mjs';

const { schema, string, int, int64, float, bigfloat, bool, datetime, binary, json, geo, vector, one, many, reverse } =
  pocket;
const SCHEDULES = Number(process.env.POCKETGRAPH_SCHEDULES ?? 20);

test(`${SCHEDULES} random schedules on two servers break no rule`, { timeout: SCHEDULES * 120_000 }, async () => {
  const dgraph = { url: await emptyDgraph() };
  const seeds = Array.from({ length: SCHEDULES }, (_, i) => i + 1).values();
  const failures = [];
  const runner = async () => {
    for (const seed of seeds)
      await simulate(seed, { dgraph, space: `seed-${seed}` }).catch((error) => failures.push(error));
  };
  await Promise.all([runner(), runner(), runner()]);
  expect(failures).toEqual([]);
});

const g = schema({
  Item: {
    name: string('exact').key(),
    text: string('exact', 'term', 'fulltext', 'trigram'),
    title: string('hash').lang(),
    tags: string('exact').list(),
    code: int().unique(),
    big: int64(),
    score: float(),
    exact: bigfloat(),
    on: bool(),
    at: datetime(),
    bytes: binary(),
    settings: json(),
    place: geo(),
    embedding: vector(2, { index: 'hnsw' }),
    parent: one('Item'),
    children: reverse('Item', 'parent'),
    links: many('Item').facets({ note: string(), weight: float(), since: datetime() }),
    steps: many('Item').ordered(),
  },
});
const { Item } = g;
const TEXTS = ['', '[007]', '[1, 2]', '_STAR_ALL', 'uid(x)', '"} }\\', '#', '\0\n\t\u2028\ufeff\ufffd😀', '2031'];
const ring = (...corners) => ({ type: 'Polygon', coordinates: [[...corners, corners[0]]] });

test('every value syncs, and the mirror has it or has warned of it', async () => {
  const onWarning = vi.fn();
  const server = await startServer({ schema: g, onWarning });
  const db = await server.device();
  const held = [
    ...TEXTS.map((text) => ({
      text,
      title: { '': text, sv: text },
      tags: [text],
      links: [{ $upsert: { name: 'hub' }, $note: text }],
    })),
    { big: -(2n ** 63n), score: 1e20, exact: '1.234567890123456789012345', on: false, at: new Date(-1e12) },
    { score: 5e-324, at: new Date('9999-12-31'), bytes: new Uint8Array([0, 255]), settings: [7], embedding: [0.1, -2] },
    { place: ring([0, 0], [1, 0], [1, 1]), links: [{ $upsert: { name: 'hub' }, $weight: 3, $since: new Date(0) }] },
  ];
  const line = {
    type: 'LineString',
    coordinates: [
      [0, 0],
      [1, 1],
    ],
  };
  const odd = [{ text: '\ud800' }, { text: 'x'.repeat(70_000) }, { exact: `0.${'1'.repeat(61)}` }, { place: line }];
  await db.mutate(Item.insert([...held, ...odd].map((fields, code) => ({ name: `item ${code}`, code, ...fields }))));
  await expectConverged(server, [db]);
  await expectConverged(await startServer(server.options()), [db]);

  const mirror = await connect({ ...server.options().dgraph, schema: g });
  const plain = ['text', 'tags', 'big', 'score', 'exact', 'on', 'at', 'bytes', 'settings', 'place', 'embedding'];
  const links = { select: { name: true, $note: true, $weight: true, $since: true } };
  const select = { ...Object.fromEntries(plain.map((field) => [field, true])), title: { lang: '*' }, links };
  const itemsIn = (reader, where) => reader.query(Item.query({ where, order: [['code', 'asc']], select }));
  const expectMirrored = async (where) => expect(await itemsIn(mirror, where)).toEqual(await itemsIn(db, where));
  await expectMirrored({ code: { lt: held.length } });
  expect(await itemsIn(mirror, { code: { ge: held.length } })).toMatchObject(
    odd.map((fields) => ({ [Object.keys(fields)[0]]: null })),
  );
  expect(onWarning).toHaveBeenCalledTimes(odd.length);

  const cleared = Object.fromEntries([...plain, 'links'].map((field) => [field, null]));
  await db.mutate(Item.update({}, { ...cleared, title: { '': 'new', sv: null }, tags: ['other'] }));
  await db.sync.settled();
  await expectMirrored({});
  for (const where of [
    { tags: '[007]' },
    { title: '[007]' },
    { title: { lang: 'sv', eq: '#' } },
    { tags: 'other' },
    { title: 'new' },
  ])
    await expectMirrored(where);
});

test('the mirror keeps orders and reverse edges, and spaces share no unique value', async () => {
  const server = await startServer({ schema: g });
  const named = { select: { name: true } };
  const find = (name) => ({ $find: { name } });
  for (const name of ['x', 'y']) {
    const space = await server.space(name);
    const [a, b, c] = await space.mutate(Item.insert(['a', 'b', 'c'].map((key, code) => ({ name: key, code }))));
    await space.mutate(Item.insert({ name: 'top', steps: [a, b, c], parent: a }));
    await space.mutate(Item.update({ name: 'top' }, { steps: { move: c, before: a }, parent: find('b') }));
    await space.mutate(Item.remove(b));
  }
  const mirror = await connect(server.options().dgraph);
  const top = { steps: [{ name: 'c' }, { name: 'a' }], parent: null };
  expect(await mirror.query(Item.query({ where: { name: 'top' }, select: { steps: named, parent: named } }))).toEqual([
    top,
    top,
  ]);
  expect(await mirror.query(Item.count({ where: { children: { count: 0 } } }))).toBe(6);
});

test('a commit of several requests applies whole and once, though one of them arrives twice', async () => {
  const url = await emptyDgraph();
  const proxy = await startDgraphProxy(url);
  const server = await startServer({ schema: g, dgraph: { url: proxy.url } });
  let parts = 0;
  proxy.fault = ({ path, deliver }) => (path === '/mutate' && ++parts === 2 ? deliver().then(deliver) : deliver());
  const items = Array.from({ length: 3000 }, (_, i) => ({ name: `${i}`, parent: { $upsert: { name: 'top' } } }));
  await (await server.space()).mutate(Item.insert(items));
  expect(parts).toBeGreaterThan(3);
  const other = await startServer({ schema: g, dgraph: { url } });
  expect(await contentsOf(await other.space(), g)).toEqual(await contentsOf(await server.space(), g));
  const mirror = await connect({ url });
  expect(await mirror.query(Item.get({ name: 'top' }, { select: { n: { count: 'children' } } }))).toEqual({ n: 3000 });
  expect(await mirror.query(Item.count())).toBe(3001);
});

test.skipIf(!hasDgraph())(
  'Dgraph is restored from a copy of its files',
  { timeout: 900_000 },
  async ({ onTestFinished }) => {
    const cluster = new Cluster();
    onTestFinished(() => cluster.stop());
    const server = await startServer({ schema: g, dgraph: { url: (await cluster.start()).url }, onError() {} });
    const [ahead, behind] = [await server.device(), await server.device()];
    await ahead.mutate(Item.insert({ name: 'old' }));
    await expectConverged(server, [ahead, behind]);
    await behind.sync.pause();
    const restore = await cluster.backUp();
    await ahead.mutate(Item.insert({ name: 'lost' }));
    await expectConverged(server, [ahead]);
    await restore();
    await behind.mutate(Item.insert(['x', 'y'].map((name) => ({ name }))));
    await expectConverged(server, [behind]);
    await ahead.sync.resume();
    await reaches(ahead, 'diverged');
    await ahead.sync.reload({ keep: true });
    await expectConverged(server, [ahead, behind]);
    expect(await (await connect({ url: cluster.url })).query(Item.count())).toBe(4);
  },
);
