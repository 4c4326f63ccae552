import { expect, test } from 'vitest';
import { boxTest, Oracle } from '../../support/geo-oracle.js';
import { literal, placesOf } from './places.js';
import { HOT_SPOTS, ShapeMaker, TYPES } from '../../support/geo-shapes.js';

const SEED = Number(process.env.POCKETGRAPH_SEED ?? 1);

/** Random calls, each with the oracle's test of one stored geometry. */
function callsAround(maker, place, scale) {
  const centre = maker.near(place, scale);
  const metres = scale * 6e6 * maker.random();
  const area = maker.geometry(maker.pick(['Polygon', 'MultiPolygon']), place, scale * 1.5);
  const crosser = maker.geometry(maker.pick(TYPES.slice(2)), place, scale);
  const small = maker.geometry(maker.pick(TYPES), maker.near(place, scale), scale / 8);
  const corner = maker.near(place, scale);
  const box = [centre[0], Math.min(centre[1], corner[1]), corner[0], Math.max(centre[1], corner[1])];
  const [areaOracle, crosserOracle, smallOracle] = [area, crosser, small].map((geometry) => new Oracle(geometry));
  // The oracle follows a parallel in short steps, which is too rough for a thin box that goes the long way round.
  if ((box[2] - box[0] + 360) % 360 > 180) [box[0], box[2]] = [box[2], box[0]];
  return [
    [`near(loc, ${literal(centre)}, ${metres})`, (shape) => shape.metresTo(centre) <= metres],
    [`within(loc, ${literal(area.coordinates)})`, (shape) => areaOracle.covers(shape)],
    [`intersects(loc, ${literal(crosser)})`, (shape) => crosserOracle.meets(shape)],
    [`contains(loc, ${literal(small)})`, (shape) => shape.covers(smallOracle)],
    [`inbox(loc, ${literal(box)})`, boxTest(box)],
  ];
}

test.each([2e-5, 3e-3, 0.15, 1])('at a scale of %f radians, every search matches a full scan', async (scale) => {
  const maker = new ShapeMaker(SEED + Math.round(1 / scale));
  const make = () => maker.geometry(maker.pick([...TYPES, 'Point', 'Polygon']), maker.pick(HOT_SPOTS), scale);
  const stored = Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`n${i}`, [make()]]));
  const { db, uids, find, filter, ranked } = await placesOf(stored, 'loc: [geo] @index(geo) .');

  // Searches then see blocks with deletions and additions lying over them.
  await db.compact();
  for (const name of Object.keys(stored).slice(0, 45)) {
    const gone = maker.random() < 0.6 ? stored[name].pop() : undefined;
    stored[name].push(make());
    await db.mutate({
      delete: gone && { uid: uids[name], loc: gone },
      set: { uid: uids[name], loc: stored[name].at(-1) },
    });
  }
  expect((await db.check()).problems).toEqual([]);

  const nodes = Object.entries(stored).map(([name, values]) => ({
    name,
    shapes: values.map((value) => new Oracle(value)),
  }));
  const few = nodes.slice(20, 70).map(({ name }) => name);
  let hits = 0;
  for (const place of HOT_SPOTS) {
    for (const [call, passes] of callsAround(maker, place, scale)) {
      const expected = nodes
        .filter(({ shapes }) => shapes.some(passes))
        .map(({ name }) => name)
        .sort();
      expect(await find(call), call).toEqual(expected);
      expect(await filter(call), call).toEqual(expected);
      expect(await filter(call, `uid(${few.map((name) => uids[name]).join()})`), call).toEqual(
        expected.filter((name) => few.includes(name)),
      );
      hits += expected.length;
    }

    const centre = maker.near(place, scale * 2);
    const order = nodes
      .map(({ name, shapes }) => ({ name, m: Math.min(...shapes.map((shape) => shape.metresTo(centre))) }))
      .sort((a, b) => a.m - b.m)
      .map(({ name, m }) => ({ name, m: expect.closeTo(m, 2) }));
    const call = `nearest(loc, 7, ${literal(centre)})`;
    expect(await ranked(call), call).toEqual(order.slice(0, 7));
    expect(await ranked(call, `@filter(eq(name, ${literal(few)}))`), call).toEqual(
      order.filter(({ name }) => few.includes(name)).slice(0, 7),
    );
  }
  expect(hits).toBeGreaterThan(50);
});
