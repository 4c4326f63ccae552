import { describe, expect, test } from 'vitest';
import { printQuery } from 'pocketgraph/dql';
import { float, many, one, schema } from 'pocketgraph';
import { g } from './fixtures/blog.js';
import { openTyped, refusal } from './support.js';

const paris = { lng: 2.35, lat: 48.85 };
const day = (n) => new Date(Date.UTC(2030, 0, n));
const name = { name: true };
const body = { body: true };

async function blog() {
  const { db, read, write } = await openTyped(g);
  const [ada, bob, cy, blank] = await write(
    g.Person.insert([
      {
        name: 'Ada',
        email: 'ada@x.org',
        age: 36,
        home: paris,
        tags: ['math'],
        admin: true,
        posts: [
          {
            title: { '': 'Graphs', fr: 'Les graphes' },
            body: 'a graph of graphs',
            likes: 5,
            published: day(1),
            embedding: [1, 0, 0],
          },
          {
            title: 'Tea',
            body: 'green tea and a graph of its price',
            likes: 2,
            published: day(3),
            embedding: [0, 1, 0],
          },
        ],
      },
      {
        name: 'Bob',
        age: 17,
        home: { lng: 2.36, lat: 48.85 },
        posts: [{ body: 'black tea', embedding: [0, 0.9, 0.1] }],
      },
      { name: 'Cy', age: 50, home: { lng: -0.12, lat: 51.5 } },
      {},
    ]),
  );
  await write(
    g.Person.link(ada, 'friends', [
      { uid: bob, $closeness: 0.5, $since: day(2) },
      { uid: cy, $closeness: 3 },
    ]),
  );
  await write(g.Person.update(bob, { boss: ada, friends: [{ uid: cy, $closeness: 0.25 }] }));
  await write(g.Person.update(cy, { boss: bob }));
  const names = async (options) => (await read(g.Person.query({ ...options, select: name }))).map((one) => one.name);
  const bodies = async (options) => (await read(g.Post.query({ ...options, select: body }))).map((one) => one.body);
  return { db, read, write, names, bodies, ada, bob, cy, blank };
}

describe('select', () => {
  test('gives nested results, with null and [] for what is missing', async () => {
    const { read, ada, blank } = await blog();
    const card = g.Person.select({ uid: true, name: true });
    const found = await read(
      g.Person.query({
        where: { age: { ge: 18 }, home: { near: { ...paris, meters: 500 } } },
        order: [['name', 'asc']],
        first: 20,
        select: {
          ...card,
          posts: { where: { body: { anyoftext: 'price' } }, select: { likes: true, author: { select: card } } },
        },
      }),
    );
    expect(found).toStrictEqual([{ uid: ada, name: 'Ada', posts: [{ likes: 2, author: { uid: ada, name: 'Ada' } }] }]);
    const select = { name: true, age: false, tags: true, admin: true, boss: true, posts: true, passport: true };
    const empty = { name: null, tags: [], admin: false, boss: null, posts: [], passport: null };
    expect(await read(g.Person.get(blank, { select }))).toStrictEqual(empty);
  });

  test('keeps nodes that have none of the selected values', async () => {
    const { read, ada } = await blog();
    expect(await read(g.Person.query({ select: {} }))).toStrictEqual([{}, {}, {}, {}]);
    const found = await read(g.Person.get(ada, { select: { friends: { select: { email: true } } } }));
    expect(found).toStrictEqual({ friends: [{ email: null }, { email: null }] });
  });

  test('gives each kind of value as its type', async () => {
    const { read, write, ada } = await blog();
    const values = {
      code: '',
      age: 'old',
      serial: 2n ** 60n + 1n,
      fee: '0.1000000000000000000001',
      photo: Uint8Array.of(0, 255),
    };
    const uid = await write(g.Passport.insert({ ...values, holder: ada }));
    expect(await read(g.Person.get(ada, { select: { home: true, passport: true } }))).toStrictEqual({
      home: { type: 'Point', coordinates: [2.35, 48.85] },
      passport: { uid, ...values },
    });
    expect(await read(g.Passport.count({ where: { serial: values.serial, fee: { gt: '0.1' }, code: '' } }))).toBe(1);
    const post = await read(g.Post.first({ select: { published: true, embedding: true } }));
    expect(post).toStrictEqual({ published: day(1), embedding: Float32Array.of(1, 0, 0) });
  });

  test('fails rather than give a value that is not of its type', async () => {
    const { db, read, ada } = await blog();
    await db.mutate({ set: [{ 'dgraph.type': 'Passport' }, { uid: ada, 'Person.age': 2n ** 60n }] });
    await expect(read(g.Passport.query())).rejects.toThrow(/Passport.code: it is required, but 0x\w+ has no value/);
    await expect(read(g.Person.query())).rejects.toThrow('Use int64()');
  });

  test('reads languages', async () => {
    const { read } = await blog();
    const select = {
      title: true,
      all: { field: 'title', lang: '*' },
      fr: { field: 'title', lang: 'fr' },
      any: { field: 'title', lang: ['fr', '.'] },
    };
    expect(await read(g.Post.query({ select }))).toEqual([
      { title: 'Graphs', all: { '': 'Graphs', fr: 'Les graphes' }, fr: 'Les graphes', any: 'Les graphes' },
      { title: 'Tea', all: { '': 'Tea' }, fr: null, any: 'Tea' },
      { title: null, all: {}, fr: null, any: null },
    ]);
    expect(await read(g.Post.count({ where: { title: { lang: 'fr', anyofterms: 'graphes' } } }))).toBe(1);
  });

  test('reads, filters and sorts by facets, in both directions', async () => {
    const { read, ada, cy } = await blog();
    const friends = async (options) => (await read(g.Person.get(ada, { select: { friends: options } }))).friends;
    expect(
      await friends({ order: [['$closeness', 'desc']], select: { name: true, $closeness: true, $since: true } }),
    ).toEqual([
      { name: 'Cy', $closeness: 3, $since: null },
      { name: 'Bob', $closeness: 0.5, $since: day(2) },
    ]);
    expect(await friends({ where: { $closeness: { gt: 2.5 } }, select: name })).toEqual([{ name: 'Cy' }]);
    expect(await friends({ where: { $closeness: { le: 3.5, ge: 0.75 } }, select: name })).toEqual([{ name: 'Cy' }]);
    const anyNumber = { gt: -Number.MAX_VALUE, lt: 1e19 };
    expect(await friends({ where: { $closeness: anyNumber }, select: name })).toEqual([
      { name: 'Bob' },
      { name: 'Cy' },
    ]);
    expect(await friends({ where: { $closeness: { ge: 1e19 } }, select: name })).toEqual([]);
    expect(await friends({ where: { $since: { ge: day(1), le: day(2) }, age: 17 }, select: name })).toEqual([
      { name: 'Bob' },
    ]);
    const select = { fans: { order: [['$closeness', 'asc']], first: 1, select: { $closeness: true } } };
    expect(await read(g.Person.get(cy, { select }))).toEqual({ fans: [{ $closeness: 0.25 }] });
  });

  test('computes counts, aggregates and checks for each node', async () => {
    const { read, write, ada } = await blog();
    await write(g.Person.update(ada, { pin: 'secret' }));
    const select = {
      posts: { count: 'posts' },
      liked: { count: 'posts', where: { likes: { gt: 2 } } },
      likes: { sum: 'likes', over: 'posts' },
      latest: { max: 'published', over: 'posts' },
      meanAge: { avg: 'age', over: 'friends' },
      ok: { checkpwd: 'pin', text: 'secret' },
    };
    expect(await read(g.Person.query({ order: [['posts', 'desc']], first: 3, select }))).toEqual([
      { posts: 2, liked: 1, likes: 7, latest: day(3), meanAge: 33.5, ok: true },
      { posts: 1, liked: 0, likes: 0, latest: null, meanAge: 50, ok: false },
      { posts: 0, liked: 0, likes: 0, latest: null, meanAge: null, ok: false },
    ]);
  });

  test('sorts and bounds nested lists', async () => {
    const { read, ada } = await blog();
    const friends = async (options) =>
      (await read(g.Person.get(ada, { select: { friends: { ...options, select: name } } }))).friends.map(
        (one) => one.name,
      );
    expect(await friends({ order: [['age', 'desc']] })).toEqual(['Cy', 'Bob']);
    expect(await friends({ order: [['posts', 'asc']], offset: 1 })).toEqual(['Bob']);
    expect(await friends({ first: 0 })).toEqual([]);
  });
});

describe('where', () => {
  test('has the text and geo operators', async () => {
    const { names, bodies } = await blog();
    expect(await names({ where: { name: { regexp: /^a|y$/i } } })).toEqual(['Ada', 'Cy']);
    expect(await names({ where: { name: { match: { text: 'Bub', edits: 1 } } } })).toEqual(['Bob']);
    expect(await names({ where: { home: { inbox: { west: -1, south: 50, east: 1, north: 52 } } } })).toEqual(['Cy']);
    const area = {
      type: 'Polygon',
      coordinates: [
        [
          [2, 48],
          [3, 48],
          [3, 49],
          [2, 49],
          [2, 48],
        ],
      ],
    };
    expect(await names({ where: { home: { within: area, intersects: area } } })).toEqual(['Ada', 'Bob']);
    expect(await names({ where: { home: { contains: paris } } })).not.toContain('Bob');
    expect(await bodies({ where: { body: { phrase: 'black tea' } } })).toEqual(['black tea']);
    expect(await bodies({ where: { body: { fuzzy: { text: 'blak', edits: 1 } } } })).toEqual(['black tea']);
    expect(await bodies({ where: { body: { prefix: 'te' } } })).toEqual([
      'green tea and a graph of its price',
      'black tea',
    ]);
  });

  test('a regexp anchors at each line only with its m flag', async () => {
    const { names, write } = await blog();
    await write(g.Person.insert({ name: 'first\nsecond' }));
    expect(await names({ where: { name: { regexp: /^second/ } } })).toEqual([]);
    expect(await names({ where: { name: { regexp: /^second/m } } })).toEqual(['first\nsecond']);
  });

  test('keeps hostile text as text', async () => {
    const { db, names, write } = await blog();
    const text = '") { uid } x(func: has(name)) { \\ # $a \n';
    await write(g.Person.insert({ name: text }));
    expect(await names({ where: { name: { in: [text, '[1]'] } } })).toEqual([text]);
    await write(g.Person.insert([{ name: 'a/b' }, { name: 'a\\b' }]));
    expect(await db.query(g.Person.count({ where: { name: { regexp: /a[\\/]b|\/\// } } }))).toBe(2);
  });

  test.each([
    [{ age: { gt: 1 }, name: 'a', email: 'b' }, 'eq(Person.email'],
    [{ admin: true, age: { gt: 1 } }, 'gt(Person.age'],
    [{ email: 'b', uid: '0x01' }, 'uid(0x1)'],
    [{ age: { gt: 1 }, boss: '0x1' }, 'uid(v0)'],
    [{ or: [{ age: 1 }, { age: 2 }], friends: { count: 2 } }, 'type(Person)'],
  ])('starts from the narrowest index: %j', (where, root) => {
    expect(printQuery(g.Person.query({ where }).tree).replaceAll('"', '')).toContain(`nodes(func: ${root}`);
  });

  test('finds only nodes of the type', async () => {
    const { db, read, names, ada } = await blog();
    await db.mutate({ set: { 'Person.name': 'Ada' } });
    expect(await names({ where: { name: 'Ada' } })).toEqual(['Ada']);
    expect(await read(g.Post.get(ada))).toBeNull();
  });
});

describe('search', () => {
  test('ranks by text, with scores and highlights', async () => {
    const { read, bodies } = await blog();
    const select = { $score: true, found: { highlight: 'body', text: 'graph' } };
    const [best, second, ...rest] = await read(g.Post.query({ search: { bm25: 'graph', in: 'body' }, select }));
    expect(best.$score).toBeGreaterThan(second.$score);
    expect([best.found.ranges, rest]).toEqual([
      [
        [2, 7],
        [11, 17],
      ],
      [],
    ]);
    expect((await bodies({ search: { bm25: 'tea', in: 'body' } }))[0]).toBe('black tea');
    expect((await bodies({ search: { bm25: 'tea', in: { title: 10, body: 1 } } }))[0]).toMatch('green');
    expect(await bodies({ search: { bm25: 'black tea', in: 'body', match: 'all' } })).toEqual(['black tea']);
    expect(await bodies({ search: { fuzzy: 'tee', in: 'body' }, where: { likes: 0 } })).toEqual(['black tea']);
  });

  test('ranks by distance, and filters before it counts', async () => {
    const { read, names, bodies } = await blog();
    const search = { nearest: paris, in: 'home' };
    expect(await names({ search, where: { age: { ge: 18 } }, first: 2 })).toEqual(['Ada', 'Cy']);
    expect(await names({ search, first: 1, offset: 1 })).toEqual(['Bob']);
    expect(await names({ search: { ...search, k: 2 }, order: [['age', 'asc']] })).toEqual(['Bob', 'Ada']);
    const select = { $score: true, meters: { distance: 'home', to: paris } };
    const bob = await read(g.Person.first({ search, where: { age: 17 }, select }));
    expect([Math.round(bob.$score), Math.round(bob.meters)]).toEqual([732, 732]);
    const similar = { nearest: [0, 0.8, 0.2], in: 'embedding', exact: true, effort: 50 };
    expect(await bodies({ search: similar, first: 1 })).toEqual(['black tea']);
  });

  test('fuses rankings within a filter', async () => {
    const { read, ada } = await blog();
    const search = [
      { bm25: 'tea', in: 'body' },
      { nearest: [0, 1, 0], in: 'embedding' },
    ];
    const found = await read(g.Post.query({ search, where: { author: ada }, select: { title: true, $score: true } }));
    expect(found.map(({ title }) => title)).toEqual(['Tea', 'Graphs']);
    expect(found[0].$score).toBeGreaterThan(found[1].$score);
  });
});

test('recursion repeats a selection, and $reachable follows edges to any depth', async () => {
  const { read, write, names, ada, cy } = await blog();
  const chart = (recurse) => read(g.Person.get(ada, { select: { name: true, reports: { recurse } } }));
  expect(await chart(1)).toEqual({ name: 'Ada', reports: [{ name: 'Bob', reports: [] }] });
  expect(await chart(9)).toEqual({ name: 'Ada', reports: [{ name: 'Bob', reports: [{ name: 'Cy', reports: [] }] }] });
  expect(await names({ where: { $reachable: { from: cy, via: 'boss' } } })).toEqual(['Ada', 'Bob']);
  expect(await names({ where: { $reachable: { from: { name: 'Ada' }, via: ['reports'], depth: 1 } } })).toEqual([
    'Bob',
  ]);
  await write(g.Person.update(ada, { boss: cy }));
  expect(await names({ where: { $reachable: { from: ada, via: 'reports' } } })).toEqual(['Ada', 'Bob', 'Cy']);
});

test('finds shortest paths', async () => {
  const { read, ada, cy, blank } = await blog();
  const path = async (options) => {
    const found = await read(g.Person.path({ from: ada, to: cy, via: 'friends', select: name, ...options }));
    return found && [found.nodes.map((node) => node.name).join(), found.weight];
  };
  expect(await path({})).toEqual(['Ada,Cy', 1]);
  expect(await path({ weight: '$closeness' })).toEqual(['Ada,Bob,Cy', 0.75]);
  expect(await path({ weight: '$closeness', where: { age: { ge: 18 } } })).toEqual(['Ada,Cy', 3]);
  expect(await path({ from: { name: 'Cy' }, to: ada, via: ['boss'] })).toEqual(['Cy,Bob,Ada', 2]);
  expect(await path({ to: ada })).toEqual(['Ada', 0]);
  expect(await path({ via: 'reports', depth: 1 })).toBeNull();
  expect(await path({ to: blank })).toBeNull();
  expect(await path({ to: { name: 'Nobody' } })).toBeNull();
});

test('a path of any length has its weight', async () => {
  const legs = { km: float() };
  const map = schema({ Stop: { road: many('Stop').facets(legs), rail: one('Stop').facets(legs) } });
  const { Stop } = map;
  const { db, read, write } = await openTyped(map);
  const stops = await write(Stop.insert(Array.from({ length: 301 }, () => ({}))));
  const edges = stops
    .slice(1)
    .flatMap((next, i) => [
      `<${stops[i]}> <Stop.road> <${next}> (km=2) .`,
      `<${next}> <Stop.road> <${stops[i]}> (km=0) .`,
      `<${stops[i]}> <Stop.rail> <${next}> ${['(km=0.5)', '(km=3)', '(km="0")'][i % 3]} .`,
    ]);
  await db.mutate({ setNquads: edges.join('\n') });
  const path = async (options) => {
    const { nodes, weight } = await read(Stop.path({ from: stops[0], to: stops[300], ...options }));
    return [nodes.length, weight];
  };
  expect(await path({ via: 'road' })).toEqual([301, 300]);
  expect(await path({ via: 'road', weight: '$km' })).toEqual([301, 600]);
  expect(await path({ via: ['road', 'rail'], weight: '$km', select: {} })).toEqual([301, 450]);
});

test('aggregates over all nodes, or by group', async () => {
  const { read, ada, bob } = await blog();
  const select = { n: 'count', sum: { sum: 'likes' }, mean: { avg: 'likes' }, first: { min: 'published' } };
  expect(await read(g.Post.aggregate({ select }))).toEqual({ n: 3, sum: 7, mean: 7 / 3, first: day(1) });
  expect(await read(g.Post.aggregate({ where: { likes: 9 }, select }))).toEqual({
    n: 0,
    sum: 0,
    mean: null,
    first: null,
  });
  expect(await read(g.Post.aggregate({ by: 'author', select }))).toEqual([
    { author: bob, n: 1, sum: 0, mean: 0, first: null },
    { author: ada, n: 2, sum: 7, mean: 3.5, first: day(1) },
  ]);
  expect(await read(g.Post.aggregate({ by: ['published'], where: { likes: 9 }, select }))).toEqual([]);
});

test('a live query delivers typed results', async () => {
  const { db, write, ada } = await blog();
  const seen = [];
  const stop = db.live(g.Person.get(ada, { select: { nickname: true } }), (found) => seen.push(found));
  await expect.poll(() => seen).toEqual([{ nickname: null }]);
  await write(g.Person.update(ada, { nickname: 'A' }));
  await expect.poll(() => seen).toEqual([{ nickname: null }, { nickname: 'A' }]);
  stop();
});

const endless = {};
endless.not = endless;

test.each([
  [
    { select: { posts: { select: { bdy: true } } } },
    'Person.query.select.posts.select.bdy: Post has no field bdy. It has title,',
  ],
  [{ limit: 1 }, 'expected one of where, search, spread, distinct, order, first, offset, select, not "limit"'],
  [{ where: { age: '3' } }, 'invalid-value: Person.query.where.age.eq: expected a whole number, not "3"'],
  [{ where: { age: { gte: 3 } } }, 'there is no operator gte'],
  [{ where: { age: { constructor: 3 } } }, 'there is no operator constructor'],
  [{ where: { age: { between: [1] } } }, 'expected [low, high]'],
  [
    { where: { name: { anyoftext: 'a' } } },
    "missing-index: Person.query.where.name.anyoftext: Person.name has no index for anyoftext. Declare it as string('fulltext')",
  ],
  [{ where: { name: { lang: 'fr', eq: 'a' } } }, 'Person.name has no languages'],
  [{ where: { home: { near: [1, 2] } } }, 'expected { lng, lat }'],
  [{ where: { uid: 'uid(x)' } }, 'expected a uid'],
  [{ where: { posts: { likes: 1 } } }, 'expected one of some, none, every, count'],
  [{ where: endless }, 'limit-exceeded'],
  [{ select: { reports: { recurse: 1e9 } } }, 'limit-exceeded'],
  [{ select: { posts: { recurse: 2 } } }, 'an edge that leads to Person'],
  [{ select: { pin: true } }, 'Person.pin cannot be read'],
  [{ select: { $score: true } }, 'only the nodes that a search finds'],
  [{ first: -1 }, 'expected a whole number from 0 up, not -1'],
  [{ order: ['name', 'asc'] }, "expected [field, 'asc' or 'desc']"],
  [{ search: { nearest: paris, in: 'home' } }, 'say how many'],
])('refuses a wrong query: %#', (options, message) => {
  expect(refusal(() => g.Person.query(options))).toContain(message);
});

test.each([
  g.Person.query({ order: [['tags', 'asc']] }),
  g.Person.query({
    select: {
      friends: {
        order: [
          ['$since', 'asc'],
          ['age', 'asc'],
        ],
      },
    },
  }),
  g.Person.query({ select: { friends: { where: { $closeness: { in: [1, 2] } } } } }),
  g.Person.query({ select: { ok: { checkpwd: 'name', text: 'Ada' } } }),
  g.Person.query({ search: [] }),
  g.Passport.query({ where: { fee: 'cheap' } }),
])('the engine refuses what is left to it: %#', async (query) => {
  const { db } = await blog();
  await expect(db.query(query)).rejects.toMatchObject({ code: expect.stringMatching(/^invalid-/) });
});
