// What works over any Dgraph. These run against the loopback server, or against DGRAPH_URL when that is set.
// THEY ERASE THAT SERVER'S DATA.

import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import * as pocket from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { startDgraph } from '../../support/dgraph-server.js';

const { schema, string, int, int64, float, bigfloat, bool, datetime, binary, geo, vector, one, many, reverse } = pocket;

let server, url, db;
beforeAll(async () => {
  server = process.env.DGRAPH_URL ? undefined : await startDgraph();
  url = server?.url ?? process.env.DGRAPH_URL;
  db = await connect({ url });
});
beforeEach(async () => {
  await db.drop({ all: true });
  await db.alter(`name: string @index(exact) @lang . n: int @index(int) . scores: [float] . v: float32vector .
    likes: [uid] @reverse . knows: [uid] .`);
});
afterAll(async () => {
  await db.close();
  await server?.close();
});

const read = async (uid, fields) => (await db.query(`{ q(func: uid(${uid})) { ${fields} } }`)).q[0];
const create = async (node) => (await db.mutate({ set: { uid: '_:a', ...node } })).uids.a;

describe('DQL', () => {
  test('values stay values, with all their digits', async () => {
    const name = '"} } # \\ \n $x 😀';
    const uid = await create({ name, n: 9007199254740993n, scores: [2.5], v: [0.1, 2] });
    const query =
      'query q($name: string, $n: int) { q(func: eq(name, $name)) @filter(eq(n, $n)) { uid name n scores v } }';
    expect(await db.query(query, { $name: name, $n: 9007199254740993n })).toEqual({
      q: [{ uid, name, n: 9007199254740993n, scores: [2.5], v: [0.1, 2] }],
    });
  });

  test('N-Quads, a mutation block and an upsert', async () => {
    const { uids } = await db.mutate({
      setNquads: `_:a <name> "it\\'s"@en . _:a <likes> _:b.c (since=2031, by="x") .`,
    });
    await db.mutate(`{ set { <${uids.a}> <n> "1"^^<xs:int> . <${uids['b.c']}> <name> "B" . } }`);
    const { data } = await db.mutate(`upsert { query { q(func: eq(n, 1)) { v as uid c as n m as math(c + 1) } }
      mutation @if(eq(len(v), 1)) { set { uid(v) <n> val(m) . } } }`);
    expect(data).toEqual({ q: [{ uid: uids.a, n: 1, 'val(m)': 2 }] });
    expect(await read(uids.a, 'name@en n likes @facets { name }')).toEqual({
      'name@en': "it's",
      n: 2,
      likes: [{ name: 'B', 'likes|since': 2031, 'likes|by': 'x' }],
    });
    await db.mutate({
      mutations: [{ delNquads: `<${uids.a}> <name@en> * .` }, { setNquads: `<${uids.a}> <n> "3" .` }],
    });
    expect(await read(uids.a, 'name@en n')).toEqual({ n: 3 });
  });

  test.each([
    ['JSON', (uid) => ({ set: { uid, n: 1 } })],
    ['N-Quads', (uid) => ({ setNquads: `<${uid}> <n> "1" .` })],
  ])('remove takes untyped values and incoming edges, beside %s', async (_, other) => {
    const gone = await create({ name: 'gone', scores: [1] });
    const fan = await create({ likes: [{ uid: gone }], knows: [{ uid: gone }, { name: 'stays' }] });
    expect(await db.mutate({ remove: gone, ...other(fan) })).toEqual({ uids: {} });
    expect(await read(gone, 'name scores')).toBeUndefined();
    expect(await read(fan, 'n count(likes) count(knows)')).toEqual({ n: 1, 'count(likes)': 0, 'count(knows)': 1 });
  });

  test('a sorted list is not cut at 1000', async () => {
    await db.mutate({ set: Array.from({ length: 1100 }, (_, n) => ({ n })) });
    expect((await db.query('{ q(func: has(n), orderdesc: n) { n } }')).q).toHaveLength(1100);
  });

  test('each kind of drop', async () => {
    const uid = await create({ name: 'A', n: 1 });
    await db.alter('type T { name }');
    await db.drop({ predicate: 'n' });
    expect(await read(uid, 'name n')).toEqual({ name: 'A' });
    await db.drop({ type: 'T' });
    expect((await db.query('schema(type: T) {}')).types ?? []).toEqual([]);
    await db.drop({ data: true });
    expect(await db.query('{ q(func: eq(name, "A")) { uid } }')).toEqual({ q: [] });
  });

  test('an error of the server is a GraphError', async () => {
    const failing = db.query('{ q(func: anyofterms(name, "x")) { uid } }');
    await expect(failing).rejects.toBeInstanceOf(pocket.GraphError);
    await expect(failing).rejects.toMatchObject({ code: 'remote', message: expect.stringContaining('name') });
  });

  test('a scope is checked against the server', async () => {
    const other = await create({ name: 'other' });
    const me = db.scoped(await create({ knows: [{ uid: other }] }));
    const ask = (edge) =>
      me.query(
        `{ q(func: uid(${other})) { name } }`,
        {},
        { proofs: { [other]: `{ p(func: uid(${me.identity})) { ${edge} { uid } } }` } },
      );
    expect(await ask('knows')).toEqual({ q: [{ name: 'other' }] });
    await expect(ask('likes')).rejects.toMatchObject({ code: 'forbidden' });
  });
});

describe('transactions', () => {
  test('see their own writes, which nobody else sees until they commit', async () => {
    // DQL keeps the server's answers, and there `has` at the root misses a transaction's writes. A typed query does not.
    const { Item } = schema({ Item: { n: int().predicate('n') } });
    await db.alter('n: int @index(int) .');
    const counts = async (reader) => [
      (await reader.query('{ q(func: eq(n, [1, 2])) { count(uid) } }')).q[0].count,
      await reader.query(Item.count({ where: { n: { has: true } } })),
    ];
    const result = await db.transaction(async (tx) => {
      await Promise.all([1, 2].map((n) => tx.mutate({ set: { n, 'dgraph.type': 'Item' } })));
      return [await counts(tx), await counts(db)];
    });
    expect([...result, await counts(db)].flat()).toEqual([2, 2, 0, 0, 2, 2]);
  });

  test('roll back on a throw, and cannot be used afterwards', async () => {
    const mine = new Error('mine');
    let kept;
    const work = async (tx) => {
      await (kept = tx).mutate({ set: { n: 1 } });
      throw mine;
    };
    await expect(db.transaction(work)).rejects.toBe(mine);
    await expect(kept.mutate({ set: { n: 1 } })).rejects.toMatchObject({ code: 'closed' });
    expect(await db.query('{ q(func: has(n)) { n } }')).toEqual({ q: [] });
  });

  test('run again on a conflict', async () => {
    const uid = await create({ n: 0 });
    let runs = 0;
    const increment = async (tx) => {
      runs++;
      const { q } = await tx.query(`{ q(func: uid(${uid})) { n } }`);
      await tx.mutate({ set: { uid, n: q[0].n + 1 } });
    };
    await Promise.all(Array.from({ length: 8 }, () => db.transaction(increment)));
    expect(await read(uid, 'n')).toEqual({ n: 8 });
    expect(runs).toBeGreaterThan(8);
  });
});

describe('typed', () => {
  const g = schema({
    Person: {
      name: string('exact'),
      email: string().unique(),
      age: int(),
      boss: one('Person'),
      reports: reverse('Person', 'boss'),
      friends: many('Person').facets({ since: datetime(), km: float() }),
    },
    Sample: {
      big: int64(),
      exact: bigfloat(),
      on: bool(),
      at: datetime(),
      bytes: binary(),
      place: geo(),
      embedding: vector(2),
      tags: string('hash').list(),
    },
  });

  /** The same steps for any handle. It gives every result that holds no uid. */
  async function tour(handle) {
    const { Person, Sample } = g;
    const results = [];
    const ask = async (query) => results.push(await handle.query(query));
    const name = { name: true };
    const ada = await handle.mutate(Person.insert({ name: 'Ada', age: 36, reports: [{ name: 'Bob', age: 17 }] }));
    await handle.mutate(Person.upsert('email', { email: 'c@example.com', name: 'C' }));
    const cy = await handle.mutate(Person.upsert('email', { email: 'c@example.com', name: 'Cy', age: 50, boss: ada }));
    results.push(await handle.mutate(Person.link(ada, 'friends', { uid: cy, $since: new Date(1e12), $km: 1.5 })));
    results.push(await handle.mutate(Person.update(ada, {})));
    await ask(
      Person.get(ada, {
        select: { friends: { order: [['$km', 'asc']], select: { ...name, $since: true, $km: true } } },
      }),
    );
    await ask(Person.query({ where: { boss: { name: 'Ada' } }, order: [['age', 'desc']], select: name }));
    await ask(Person.query({ where: { reports: { count: { ge: 1, le: 2 } } }, select: { n: { count: 'reports' } } }));
    await ask(Person.query({ where: { name: { in: [] } }, select: name }));
    await ask(Person.aggregate({ select: { people: 'count', oldest: { max: 'age' } } }));
    await ask(Person.path({ from: ada, to: cy, via: 'friends', weight: '$km', select: name }));
    const page = (after) => Person.page({ order: [['age', 'asc']], first: 2, after, select: name });
    await ask(page((await handle.query(page(null))).next));
    results.push(await handle.mutate(Person.remove(cy)));
    await ask(Person.get(ada, { select: { friends: { select: name }, reports: { select: name } } }));

    const sample = {
      big: -(2n ** 63n),
      exact: '1.234567890123456789012345',
      on: false,
      at: new Date(1e12),
      bytes: new Uint8Array([0, 255]),
      place: { lng: 2.35, lat: 48.85 },
      embedding: [0.1, 2],
      tags: ['x'],
    };
    await handle.mutate(Sample.insert(sample));
    const select = Object.fromEntries(Object.keys(sample).map((key) => [key, true]));
    await ask(Sample.query({ where: { place: { near: { lng: 2.35, lat: 48.85, meters: 10 } } }, select }));
    return results;
  }

  test('queries and writes give what the local database gives', async () => {
    const [local, remote] = [
      await pocket.open({ name: 'tour', storage: 'memory', schema: g }),
      await connect({ url, schema: g }),
    ];
    expect(await tour(remote)).toEqual(await tour(local));
    await Promise.all([local.close(), remote.close()]);
  });

  test('connecting adds to the schema, and changes no type', async () => {
    await connect({ url, schema: 'name: string @index(term) .' });
    expect((await db.query('schema(pred: name) { tokenizer lang }')).schema).toEqual([
      { predicate: 'name', tokenizer: ['exact', 'term'], lang: true },
    ]);
    await expect(connect({ url, schema: 'n: string .' })).rejects.toMatchObject({ code: 'invalid-schema' });
  });
});
