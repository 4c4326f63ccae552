import { expect, test } from 'vitest';
import { geoDistance } from 'pocketgraph';
import { literal, placesOf } from './places.js';
import { line, point, polygon, ring, square } from '../../support/geo-shapes.js';

const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

test('searches reach across the antimeridian', async () => {
  const { find } = await placesOf({
    a: point(-179.99, -17),
    east: point(180, 0),
    west: point(-180, 0),
    zero: point(0, 0),
  });
  expect(await find('near(loc, [179.99, -17], 3000)')).toEqual(['a']);
  expect(await find('inbox(loc, [175, -5, -175, 5])')).toEqual(['east', 'west']);
  expect(await find('inbox(loc, [170, -5, 180, 5])')).toEqual(['east', 'west']);
  expect(await find(`within(loc, ${literal([square(175, -5, -175, 5)])})`)).toEqual(['east', 'west']);
});

test('searches reach across a pole, and viewports wrap', async () => {
  const { find } = await placesOf({
    north: point(180, 89.99),
    pole: point(12, -90),
    samoa: point(-172, -14),
    zero: point(0, 0),
  });
  const all = ['north', 'pole', 'samoa', 'zero'];
  expect(await find('near(loc, [0, 89.99], 3000)')).toEqual(['north']);
  expect(await find('near(loc, [0, 0], 1e9)')).toEqual(all);
  expect(await find('inbox(loc, [-180, -90, 180, 90])')).toEqual(all);
  expect(await find('inbox(loc, [-400, -120, 300, 120])')).toEqual(all);
  expect(await find('inbox(loc, [170, -20, 190, 0])')).toEqual(['samoa']);
  expect(await find('inbox(loc, [-540, -20, -530, 0])')).toEqual(['samoa']);
  expect(await find('inbox(loc, [100, -90, 110, -80])')).toEqual(['pole']);
});

test('both windings mean the smaller side, stored or asked for', async () => {
  const outline = square(0, 0, 10, 10);
  const { find } = await placesOf({
    in: point(5, 5),
    out: point(50, 5),
    left: polygon(outline),
    right: polygon(outline.toReversed()),
  });
  for (const area of [outline, outline.toReversed()]) {
    expect(await find(`within(loc, ${literal([area])})`)).toEqual(['in']);
  }
  expect(await find('contains(loc, [5, 5])')).toEqual(['left', 'right']);
  expect(await find('contains(loc, [-175, -5])')).toEqual([]);
});

test('holes and later polygons count', async () => {
  const coordinates = [[square(0, 0, 10, 10), square(4, 4, 6, 6)], [square(20, 0, 30, 10)]];
  const { find } = await placesOf({
    land: { type: 'MultiPolygon', coordinates },
    hole: point(5, 5),
    second: point(25, 5),
  });
  expect(await find('contains(loc, [5, 5])')).toEqual([]);
  expect(await find('contains(loc, [25, 5])')).toEqual(['land']);
  expect(await find(`within(loc, ${literal(coordinates)})`)).toEqual(['second']);
  expect(await find('near(loc, [2, 2], 1)')).toEqual(['land']);
  expect(await find('near(loc, [5, 5], 1000)')).toEqual(['hole']);
});

test('a polygon is within a larger one that shares its border, but not within its equal', async () => {
  const state = square(0, 0, 10, 10);
  const { find } = await placesOf({ state: polygon(state), county: polygon(square(0, 0, 2, 2)) });
  expect(await find(`within(loc, ${literal([state.toReversed()])})`)).toEqual(['county']);
  expect(await find(`contains(loc, ${literal([square(0, 0, 2, 2)])})`)).toEqual(['state']);
});

test('altitudes and repeated vertices come back unchanged', async () => {
  const plot = polygon(ring([0, 0, 5], [1, 0, 6], [1, 0, 6], [1, 1], [0, 1, 7]));
  const { db, find } = await placesOf({ peak: point(0.5, 0.5, 4808.7), plot });
  expect(await find('near(loc, [0.5, 0.5], 1)')).toEqual(['peak', 'plot']);
  expect((await db.query('{ q(func: has(loc)) { loc } }')).q).toEqual([
    { loc: point(0.5, 0.5, 4808.7) },
    { loc: plot },
  ]);
});

test('an invalid shape is refused with the reason, and nothing is written', async () => {
  const { db, find } = await placesOf({});
  const write = (loc) => db.mutate({ set: [{ name: 'good', loc: point(0, 0) }, { loc }] });
  await expect(write(point(35.7, 139.7))).rejects.toMatchObject(
    failure('invalid-value', /\[longitude, latitude\].*swapped/),
  );
  await expect(write(point(NaN, 0))).rejects.toMatchObject(failure('invalid-value', /NaN/));
  await expect(write(polygon(square(0, 0, 1, 1).slice(1)))).rejects.toMatchObject(
    failure('invalid-value', /not closed/),
  );
  await expect(write(polygon(ring([0, 0], [1, 1], [1, 0], [0, 1])))).rejects.toMatchObject(
    failure('invalid-value', /crosses itself/),
  );
  await expect(find('near(loc, [35.7, 139.7], 5)')).rejects.toMatchObject(
    failure('invalid-value', /near\(loc\).*swapped/),
  );
  expect(await find('near(loc, [0, 0], 1)')).toEqual([]);
  await write(point(0, 1));
  expect(await find('near(loc, [0, 0], 1)')).toEqual(['good']);
});

test('edges are great circles, and a viewport follows parallels', async () => {
  const { find } = await placesOf({ low: point(0, 53.9), high: point(0, 54.1), south: point(0, 42) });
  expect(await find(`within(loc, ${literal([square(-30, 40, 30, 50)])})`)).toEqual(['low']);
  expect(await find('inbox(loc, [-30, 40, 30, 50])')).toEqual(['south']);
});

test('distances are in metres, and order the answer before it is cut', async () => {
  const { db, ranked } = await placesOf({
    far: point(3, 0),
    road: line([2, -1], [2, 1]),
    close: point(1, 0),
    area: polygon(square(-1, -1, 1, 1)),
  });
  const degree = geoDistance([0, 0], [1, 0]);
  const best = ['area', 'close', 'road'].map((name, i) => ({ name, m: expect.closeTo(i * degree, 3) }));
  expect(await ranked('nearest(loc, 3, [0, 0])')).toEqual(best);
  expect(await ranked('nearest(loc, 4, [0, 0]), first: 2, offset: 1')).toEqual(best.slice(1));
  const { q } = await db.query(`{
    var(func: near(loc, [0, 0], 500000)) { d as distance(loc, [0, 0]) }
    q(func: uid(d), orderasc: val(d), first: 3) { name m: val(d) }
  }`);
  expect(q).toEqual(best);
});

test('near includes a point at exactly the distance', async () => {
  const { find } = await placesOf({ a: point(2.3, 48.9) });
  const metres = geoDistance([2.35, 48.85], [2.3, 48.9]);
  expect(await find(`near(loc, [2.35, 48.85], ${metres})`)).toEqual(['a']);
  expect(await find(`near(loc, [2.35, 48.85], ${metres - 0.001})`)).toEqual([]);
});

test('nearest filters before it counts, breaks ties by uid, and reaches the antipode', async () => {
  const crowd = Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`n${i}`, point(10, 10)]));
  const { ranked } = await placesOf({ ...crowd, opposite: point(-170, -10) });
  const names = async (...query) => (await ranked(...query)).map(({ name }) => name);
  expect(await names('nearest(loc, 2, [10, 10])')).toEqual(['n0', 'n1']);
  expect(await names('nearest(loc, 5, [10, 10])', '@filter(eq(name, ["opposite", "n299"]))')).toEqual([
    'n299',
    'opposite',
  ]);
  expect(await names('nearest(loc, 1000, [10, 10])')).toHaveLength(301);
});

test('a list keeps its other values in a cell when one is deleted', async () => {
  const [first, second] = [point(5, 5), point(5.00001, 5)];
  const { db, uids, find, ranked } = await placesOf({ a: [first, second], b: point(6, 5) }, 'loc: [geo] @index(geo) .');
  expect((await ranked('nearest(loc, 2, [5, 5])')).map(({ name }) => name)).toEqual(['a', 'b']);
  await db.mutate({ delete: { uid: uids.a, loc: first } });
  expect(await find('near(loc, [5, 5], 0.5)')).toEqual([]);
  expect(await find('near(loc, [5.00001, 5], 0.5)')).toEqual(['a']);
});

test('a distance or a count can come from a variable, and an empty one finds nothing', async () => {
  const { db, uids } = await placesOf({ home: point(1, 1), far: point(9, 9) });
  await db.mutate({ set: { uid: uids.home, reach: 1 } });
  for (const call of ['near(loc, [1, 1], val(n))', 'nearest(loc, val(n), [1, 1])']) {
    const from = async (name) =>
      (await db.query(`{ var(func: eq(name, "${name}")) { n as reach } q(func: ${call}) { name } }`)).q;
    expect(await from('home'), call).toEqual([{ name: 'home' }]);
    expect(await from('nowhere'), call).toEqual([]);
  }
});

test('a shape can come from a variable, a $variable or GeoJSON text', async () => {
  const { db, find } = await placesOf({ park: polygon(square(0, 0, 2, 2)), tree: point(1, 1), far: point(9, 9) });
  const around = (name) =>
    db.query(`{ var(func: eq(name, "${name}")) { g as loc } q(func: within(loc, val(g))) { name } }`);
  expect((await around('park')).q).toEqual([{ name: 'tree' }]);
  expect((await around('nowhere')).q).toEqual([]);
  const text = 'query q($at: string, $m: float) { q(func: near(loc, $at, $m)) { name } }';
  expect((await db.query(text, { $at: '[9, 9]', $m: 10 })).q).toEqual([{ name: 'far' }]);
  expect((await db.query(text, { $at: [9, 9], $m: 10 })).q).toEqual([{ name: 'far' }]);
  expect(await find(`intersects(loc, ${literal(line([-1, 0.5], [3, 0.5]))})`)).toEqual(['park']);
});

test.each([
  ['near(loc, [0, 0])', 'invalid-query', /arguments.*near/],
  ['near(loc, [0, 0], 0)', 'invalid-query', /above 0.*near\(loc, \[2.35, 48.85\], 500\)/],
  ['near(loc, [0, 0], "far")', 'invalid-query', /metres/],
  ['nearest(loc, 1.5, [0, 0])', 'invalid-query', /whole number/],
  ['within(loc, [0, 0])', 'invalid-query', /not a Point/],
  ['intersects(loc, [[0, 0], [1, 0], [1, 1], [0, 0]])', 'invalid-value', /2 levels of brackets/],
  ['inbox(loc, [0, 0, 1])', 'invalid-query', /four numbers/],
  ['inbox(loc, [0, 5, 1, 4])', 'invalid-query', /south is 5/],
  ['inbox(loc, [35, 139, 36, 140])', 'invalid-query', /the order is/],
  ['near(plain, [0, 0], 5)', 'missing-index', /plain: geo @index\(geo\)/],
  ['near(name, [0, 0], 5)', 'invalid-query', /type geo/],
])('%s says what is wrong', async (call, code, message) => {
  const { find } = await placesOf({ a: point(0, 0) }, 'loc: geo @index(geo) .\nplain: geo .');
  await expect(find(call)).rejects.toMatchObject(failure(code, message));
});
