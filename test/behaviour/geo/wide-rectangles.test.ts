import { geo, open, schema, string } from 'pocketgraph';
import { afterAll, beforeAll, expect, test } from 'vitest';

const g = schema({ Place: { name: string('exact'), loc: geo() } });
const ring = (w, s, e, n) => [
  [w, s],
  [e, s],
  [e, n],
  [w, n],
  [w, s],
];
const polygon = (...sides) => ({ type: 'Polygon', coordinates: [ring(...sides)] });
const PLACES = {
  paris: { lng: 2.35, lat: 48.85 },
  suva: { lng: 178.4, lat: -18.1 },
  seam: { lng: 180, lat: 10 },
  border: { lng: 20, lat: 85 },
  pole: { lng: 0, lat: -90 },
  park: polygon(2, 48, 3, 49),
  floe: polygon(10, 84, 20, 87),
};

let db;
beforeAll(async () => {
  db = await open({ name: crypto.randomUUID(), storage: 'memory', schema: g });
  for (const [name, loc] of Object.entries(PLACES)) await db.mutate(g.Place.insert({ name, loc }));
});
afterAll(() => db.close());

async function find(name, shape, { inFilter = false } = {}) {
  const warnings = [];
  const call = `${name}(Place.loc, ${JSON.stringify(shape)})`;
  const root = inFilter ? `(func: has(Place.loc)) @filter(${call})` : `(func: ${call})`;
  const { q } = await db.query(`{ q${root} { name: Place.name } }`, undefined, { onWarning: (w) => warnings.push(w) });
  return { names: q.map((place) => place.name), warnings };
}

const ON_THE_MAP = ['paris', 'suva', 'seam', 'border', 'park'];

test.each([false, true])(
  'a rectangle around the world holds what the map shows (in a filter: %s)',
  async (inFilter) => {
    const world = ring(-180, -85, 180, 85);
    const withMidpoints = [
      [-180, -85],
      [-90, -85],
      [0, -85],
      [90, -85],
      [180, -85],
      [180, 85],
      [90, 85],
      [0, 85],
      [-90, 85],
      [-180, 85],
      [-180, -85],
    ];
    for (const shape of [[world], [world.toReversed()], [[world]], [withMidpoints]]) {
      expect(await find('within', shape, { inFilter })).toEqual({ names: ON_THE_MAP, warnings: [] });
      expect((await find('intersects', shape, { inFilter })).names).toEqual([...ON_THE_MAP, 'floe']);
    }
  },
);

test('it may reach the poles, or be a narrow band', async () => {
  expect((await find('within', [ring(-180, -90, 180, 90)])).names).toEqual(Object.keys(PLACES));
  expect((await find('within', [ring(-180, 0, 180, 48.9)])).names).toEqual(['paris', 'seam']);
  expect((await find('within', [ring(-180, 48, 180, 50)])).names).toEqual(['paris', 'park']);
  expect((await find('within', [ring(-180, -90, 180, -60)])).names).toEqual(['pole']);
});

test('a typed query takes it too', async () => {
  const where = { loc: { within: polygon(-180, -85, 180, 85) } };
  expect((await db.query(g.Place.query({ where }))).map(({ name }) => name)).toEqual(ON_THE_MAP);
});

test.each(['within', 'intersects', 'contains'])(
  '%s warns of any other wide rectangle, and names inbox',
  async (name) => {
    for (const sides of [
      [-179, -85, 179, 85],
      [-100, -40, 100, 60],
      [0, -60, 180, 70],
      [-60, 30, 60, 60],
    ]) {
      const { warnings } = await find(name, [ring(...sides)]);
      expect(warnings).toEqual([expect.stringContaining(`inbox with [${sides.join(', ')}]`)]);
    }
    expect((await find(name, [[ring(0, 0, 1, 1)], [ring(-179, 10, 179, 20)]])).warnings).toHaveLength(1);
    expect((await find(name, [ring(-5, 42, 8, 51)])).warnings).toEqual([]);
  },
);

test('a rectangle across the antimeridian still means the short way', async () => {
  expect((await find('within', [ring(170, -30, -170, -10)])).names).toEqual(['suva']);
});
