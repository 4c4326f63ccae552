import { S2 } from 's2-geometry';
import { s2 } from 's2js';
import { expect, test } from 'vitest';
import { runToCompletion } from '../../../../src/base/coroutine.js';
import { firstLeaf, leafAt, rangesOf } from '../../../../src/indexes/geo/cells.js';
import { coverCap, coverRegion, GRID_SIDE, MAX_COVERING_CELLS } from '../../../../src/indexes/geo/covering.js';
import { Shape } from '../../../../src/indexes/geo/shape.js';
import { toVector } from '../../../../src/values/geo/sphere.js';
import { s2Point } from '../../../support/geo-oracle.js';
import { HOT_SPOTS, polygon, ShapeMaker, TYPES } from '../../../support/geo-shapes.js';

const SCALES = [1e-7, 1e-5, 1e-3, 0.05, 0.6, 1.5];

function covers(cells, position) {
  const leaf = leafAt(toVector(position));
  const key = firstLeaf(leaf);
  return rangesOf(cells).some(
    ({ face, ranges }) => face === leaf.face && ranges.some(({ from, to }) => from <= key && key <= to),
  );
}

const cover = (region) => runToCompletion(coverRegion(region));

test('leaf cells have the unsigned positions of the reference on all six faces', () => {
  const maker = new ShapeMaker(1);
  const faces = new Set();
  for (let i = 0; i < 6000; i++) {
    const position = maker.near(maker.pick(HOT_SPOTS), maker.pick([1e-3, 3]));
    const id = s2.cellid.fromPoint(s2Point(position));
    const leaf = leafAt(toVector(position));
    expect([leaf.face, firstLeaf(leaf)]).toEqual([Number(id >> 61n), Number((id >> 29n) & 0xffffffffn)]);
    faces.add(leaf.face);
  }
  expect(faces.size).toBe(6);
});

test('leaf cells are those of the library that makes the coverings, on edges and corners of the cube too', () => {
  const steps = [-1, -0.75, -0.5, -(2 ** -20), 0, 0.25, 0.5, 1];
  for (const [x, y, z] of steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])))) {
    if (!x && !y && !z) continue;
    const [face, [u, v]] = S2.XYZToFaceUV([x, y, z]);
    const { i, j, ...leaf } = leafAt({ x, y, z });
    expect([leaf.face, i, j], `${x} ${y} ${z}`).toEqual([face, ...S2.STToIJ(S2.UVToST([u, v]), 16)]);
  }
});

test('the last bit of a sine cannot move a point off the edge of a face', () => {
  const [low, high] = [Math.SQRT1_2 - 2e-16, Math.SQRT1_2 + 2e-16];
  expect(leafAt({ x: low, y: high, z: 0 })).toEqual(leafAt({ x: high, y: low, z: 0 }));
});

test('the covering of a circle holds its whole rim, at any size and across any edge', () => {
  const maker = new ShapeMaker(2);
  for (let i = 0; i < 1500; i++) {
    const scale = maker.pick([...SCALES, 3.1]);
    const centre = maker.near(maker.pick(HOT_SPOTS), scale);
    const radius = scale * maker.random();
    const cells = coverCap({ centre: toVector(centre), radius }, GRID_SIDE);
    const rim = Array.from({ length: 16 }, () => maker.step(centre, radius, 7 * maker.random()));
    expect([centre, ...rim].filter((position) => !covers(cells, position))).toEqual([]);
  }
});

test('the covering of a shape is small and holds its vertices', () => {
  const maker = new ShapeMaker(3);
  for (let i = 0; i < 600; i++) {
    const geometry = maker.geometry(maker.pick(TYPES), maker.pick(HOT_SPOTS), maker.pick(SCALES));
    const cells = cover(new Shape(geometry));
    const numbers = geometry.coordinates.flat(3);
    expect(cells.length).toBeLessThanOrEqual(MAX_COVERING_CELLS);
    for (let at = 0; at < numbers.length; at += 2) expect(covers(cells, numbers.slice(at, at + 2))).toBe(true);
  }
});

test('both windings of a ring have the same covering', () => {
  const ring = new ShapeMaker(4).ring([45, 35], 0.4);
  expect(cover(new Shape(polygon(ring.toReversed())))).toEqual(cover(new Shape(polygon(ring))));
});
