// The values of a long list of objects go into their lists by shorter ways than those of an edit. None of that may show.

import { describe, expect, it } from 'vitest';
import { openStore, TINY } from '../../../support/engine.js';
import { seeded } from '../../../support/random.js';

const SCHEMA = `
  name: string @index(exact, word) @lang .
  tags: [string] @index(hash) @count .
  age: int @index(int) .
  scores: [float] @index(float) .
  born: datetime @index(year) .
  alive: bool .
  photo: binary .
  home: geo @index(geo) .
  stops: [geo] @index(geo) .
  looks: float32vector .
  boss: uid @reverse .
  knows: [uid] @reverse @count .
  type Person { name }`;

const SEEDS = 20;
const COUNT = 220;
const hex = (uid) => `0x${uid.toString(16)}`;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const point = (lng, lat) => ({ type: 'Point', coordinates: [lng, lat] });

/** Beside a delete, a set is applied node by node. */
const NO_EFFECT = { uid: '0xffffff', ...Object.fromEntries(SCHEMA.match(/\w+(?=:)/g).map((name) => [name, null])) };

async function database(store, options) {
  const opened = await openStore(store, options);
  await opened.db.alter(SCHEMA);
  return opened;
}

async function contents(db) {
  expect((await db.check()).problems).toEqual([]);
  const text = (format) => new Response(db.export({ format })).text();
  return (await text('schema')) + (await text('rdf'));
}

class Place {
  toJSON() {
    return point(3, 4);
  }
}

function randomObjects(random) {
  const { pick, int, chance } = random;
  const word = () => pick(['ant', 'Bee', 'ça va', '', '猫', 'ant bee']);
  const place = () => point(pick([-0, 180, int(9000) / 100, random.next()]), pick([90, -int(9000) / 100]));
  const line = () => ({
    type: 'LineString',
    coordinates: [
      [0, 0],
      [1, 1 + int(3)],
    ],
  });
  const naming = pick([(i) => hex(i + 1), (i) => `_:n${i}`, () => undefined, () => hex(1 + int(COUNT))]);
  const several = (make) => () => times(int(4), make);
  const target = () =>
    chance(0.1)
      ? { name: word(), boss: { uid: naming(0), age: 1 } }
      : { uid: naming(int(COUNT)), ...(chance(0.2) || !naming(0) ? { age: 2 } : {}) };
  const usual = {
    name: word,
    'name@fr': word,
    tags: several(word),
    age: () => pick([int(100), -5, 2n ** 60n]),
    scores: () => pick([0.5, 1, -0]),
    born: () => new Date(int(2e9) * 1000),
    alive: () => chance(0.5),
    photo: () => Uint8Array.of(int(256)),
    home: pick([place, () => pick([place, line, () => new Place()])()]),
    stops: several(place),
    looks: () => Float32Array.of(int(9), 4),
    boss: target,
    knows: several(target),
    'dgraph.type': () => pick(['Person', ['Person', 'Cat']]),
    undeclared: pick([word, () => int(9), several(word), target]),
    nothing: () => pick([null, undefined, []]),
  };
  const odd = [
    { age: '7' },
    { scores: [1, 2.5] },
    { looks: [1, 2.5] },
    { looks: Float64Array.of(5, 6) },
    { age: 1.5 },
    { name: () => 1 },
    { name: 'x', 'name|since': 2001 },
    { 'name@': 'x' },
    { tags: [['nested']] },
    { home: point(0, 91) },
    { home: { ...point(0, 0), bbox: [] } },
    { boss: point(1, 2) },
    { knows: [{}, null] },
    { looks: [1, 'two'] },
    { newPlace: point(1, 2) },
    { newNumbers: [1, 2] },
    { newVector: '[1, 2]' },
    { uid: '0xfffffff0', age: 1 },
    { uid: 'nobody' },
    {},
  ];
  const members = Object.keys(usual).filter(() => chance(0.4));
  const objects = times(COUNT, (i) => ({
    uid: naming(i),
    ...Object.fromEntries(members.map((key) => [key, usual[key]()])),
  }));
  if (chance(0.5)) objects.splice(int(COUNT), 0, pick(odd));
  return objects;
}

const outcomeOf = (promise) => promise.catch(({ code, message }) => ({ code, message }));

describe('a long list of objects', () => {
  it('has the effect that it has when applied node by node', async () => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const random = seeded(seed);
      const [{ db: whole }, { db: edited }] = [await database(undefined, { tuning: TINY }), await database()];
      for (const set of [randomObjects(random), randomObjects(random)]) {
        const expected = await outcomeOf(edited.mutate({ set, delete: NO_EFFECT }));
        const writing = seed % 4 ? whole.mutate({ set }) : whole.transaction((tx) => tx.mutate({ set }));
        expect(await outcomeOf(writing), `seed ${seed}`).toEqual(expected);
      }
      expect(await contents(whole), `seed ${seed}`).toBe(await contents(edited));
    }
  }, 60_000);

  it('may be changed as soon as the call returns', async () => {
    const { db } = await database();
    const make = () => ({
      tags: ['a'],
      home: point(1, 2),
      looks: Float32Array.of(1),
      photo: Uint8Array.of(1),
      born: new Date(0),
    });
    const set = times(COUNT, make);
    const writing = db.mutate({ set });
    for (const { tags, home, looks, photo, born } of set.splice(0)) {
      tags[0] = 'b';
      home.coordinates[0] = looks[0] = photo[0] = 9;
      born.setTime(1e9);
    }
    await writing;
    const { q } = await db.query('{ q(func: has(tags)) { tags home looks photo born } }');
    expect(q).toEqual(
      times(COUNT, () => ({ tags: ['a'], home: point(1, 2), looks: [1], photo: 'AQ==', born: '1970-01-01T00:00:00Z' })),
    );
  });

  it('gets other uids when another tab took its own first', async () => {
    const { db, store } = await database();
    const { db: other } = await openStore(store);
    const first = await other.mutate({ set: times(COUNT, (i) => ({ uid: `_:n${i}`, age: -1 })) });
    const set = times(COUNT, (i) => ({
      uid: `_:n${i}`,
      age: i,
      knows: [{ uid: `_:n${(i + 1) % COUNT}` }, { uid: '0x1' }],
    }));
    const { uids } = await db.mutate({ set });
    expect(new Set([...Object.values(first.uids), ...Object.values(uids)]).size).toBe(2 * COUNT);
    const { q } = await db.query(`{ q(func: uid(${uids.n7})) { age knows { uid age } } }`);
    expect(q).toEqual([
      {
        age: 7,
        knows: [
          { uid: '0x1', age: -1 },
          { uid: uids.n8, age: 8 },
        ],
      },
    ]);
    expect((await db.check()).problems).toEqual([]);
  });

  it('gives no new node a uid that it names, also beside an open transaction', async () => {
    const { db } = await database();
    const set = [...times(COUNT, () => ({ age: 1 })), { uid: '0x5', age: 2 }];
    const { uids } = await db.transaction(() => db.mutate({ set }));
    expect(Object.values(uids)).toHaveLength(COUNT);
    expect(Object.values(uids)).not.toContain('0x5');
  });

  it('is read by a declaration that was asked for before it', async () => {
    const { db } = await database();
    const declaring = db.alter('later: float32vector .');
    await Promise.all([declaring, db.mutate({ set: times(COUNT, () => ({ later: [1, 1] })) })]);
    expect((await db.query('{ q(func: has(later), first: 1) { later } }')).q).toEqual([{ later: [1, 1] }]);
  });

  it('is not read by a declaration that was dropped before it', async () => {
    const { db } = await database();
    await Promise.all([db.drop({ all: true }), db.mutate({ set: times(COUNT, () => ({ looks: [2 ** 24 + 1, 2] })) })]);
    expect((await db.query('{ q(func: has(looks), first: 1) { looks } }')).q).toEqual([{ looks: [2 ** 24 + 1, 2] }]);
  });

  it('runs its transaction again when another tab took its uids', async () => {
    const { db, store } = await database();
    const { db: other } = await openStore(store);
    let runs = 0;
    await db.transaction(async (tx) => {
      await tx.mutate({ set: times(COUNT, () => ({ age: 1 })) });
      if (runs++ === 0) await other.mutate({ set: { age: 2 } });
    });
    expect([runs, (await db.query('{ q(func: has(age)) { count(uid) } }')).q]).toEqual([2, [{ count: COUNT + 1 }]]);
  });

  it('is refused whole for one value that is too large', async () => {
    const { db } = await database(undefined, { limits: { valueSize: 100 } });
    const long = { type: 'LineString', coordinates: times(30, (i) => [i, 0]) };
    for (const [key, small, large] of [
      ['home', point(1, 2), long],
      ['name', 'a', 'a'.repeat(200)],
    ]) {
      const set = times(COUNT, (i) => ({ [key]: i === 150 ? large : small }));
      await expect(db.mutate({ set })).rejects.toMatchObject({ code: 'limit-exceeded' });
      expect((await db.query(`{ q(func: has(${key})) { uid } }`)).q).toEqual([]);
    }
  });
});
