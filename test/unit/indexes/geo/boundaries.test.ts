// Shapes that share edges and corners, which random ones never do.

import { expect, test } from 'vitest';
import { runToCompletion } from '../../../../src/base/coroutine.js';
import { Shape } from '../../../../src/indexes/geo/shape.js';
import { Viewport } from '../../../../src/indexes/geo/viewport.js';
import { line, point, polygon, ring, square } from '../../../support/geo-shapes.js';

const field = polygon(square(0, 0, 10, 10));
const pond = square(4, 4, 6, 6);
const holed = polygon(square(0, 0, 10, 10), pond);
const notched = polygon(ring([0, 0], [3, 0], [5, 5], [7, 0], [10, 0], [10, 10], [0, 10]));
const slitCap = polygon(ring([-180, -90], [-180, -70], [-60, -70], [60, -70], [180, -70], [180, -90]));
const halves = { type: 'MultiPolygon', coordinates: [[square(0, 0, 5, 10)], [square(5, 0, 10, 10)]] };

test.each([
  ['itself', field, field, true, true],
  ['itself, hole and all', holed, holed, true, true],
  ['its corner', field, point(10, 10), true, true],
  ['a point on its edge', field, point(0, 3.3), true, true],
  ['a point 1 cm outside', field, point(-1e-7, 3.3), false, false],
  ['a point on the rim of its hole', holed, point(4, 5), true, true],
  ['a line along its edge', field, line([0, 1], [0, 9]), true, true],
  ['a line along its edge and beyond', field, line([0, 1], [0, 11]), false, true],
  ['a polygon in its corner', field, polygon(square(0, 0, 2, 2)), true, true],
  ['its neighbour', field, polygon(square(10, 0, 20, 10)), false, true],
  ['a neighbour at its corner', field, polygon(square(10, 10, 20, 20)), false, true],
  ['the polygon that fills its hole', holed, polygon(pond), false, true],
  ['a polygon inside its hole', holed, polygon(square(4.5, 4.5, 5, 5)), false, false],
  ['a polygon around its hole', holed, polygon(square(2, 2, 8, 8)), false, true],
  ['a polygon with a larger hole', holed, polygon(square(1, 1, 9, 9), square(3, 3, 7, 7)), true, true],
  ['a line across its hole, corner to corner', holed, line([4, 4], [6, 6]), false, true],
  ['a line across its notch, vertex to vertex', notched, line([0, 0], [10, 0]), false, true],
  ['a line across its slit', slitCap, line([170, -85], [-170, -85]), true, true],
  ['a polygon around the pole', slitCap, polygon(ring([0, -88], [120, -88], [-120, -88])), true, true],
  ['a line through two of its polygons', halves, line([1, 1], [9, 1]), false, true],
  [
    'a point in each of its polygons',
    halves,
    {
      type: 'MultiPoint',
      coordinates: [
        [1, 1],
        [9, 1],
      ],
    },
    true,
    true,
  ],
])('a polygon and %s', (_, outer, inner, covers, intersects) => {
  const [a, b] = [new Shape(outer), new Shape(inner)];
  expect({
    covers: runToCompletion(a.covers(b)),
    intersects: [runToCompletion(a.intersects(b)), runToCompletion(b.intersects(a))],
  }).toEqual({
    covers,
    intersects: [intersects, intersects],
  });
});

test.each([
  ['a polygon all around it', [4, 4, 5, 5], field, true],
  ['a hole all around it', [4.5, 4.5, 5, 5], holed, false],
  ['a neighbour on its side', [10, 2, 12, 3], field, true],
  ['a line that ends on its bottom', [0, 20, 10, 30], line([5, 10], [5, 20]), true],
  ['a line that runs through from top to bottom', [0, 20, 10, 30], line([5, 40], [5, 10]), true],
  ['an edge that bulges into it', [-60, 53, 60, 60], line([-30, 50], [30, 50]), true],
  ['an edge that bulges over it', [-10, 49, 10, 51], line([-30, 50], [30, 50]), false],
  ['a line along the equator under it', [0, 0, 10, 10], line([-20, 0], [20, 0]), true],
  ['a polygon around the pole that it holds', [-180, -90, 180, -89], slitCap, true],
])('a viewport and %s', (_, box, geometry, intersects) => {
  expect(runToCompletion(new Viewport(...box).intersects(new Shape(geometry)))).toBe(intersects);
});
