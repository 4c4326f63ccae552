import { expect, test } from 'vitest';
import { QueryPoint } from '../../../../src/indexes/geo/query-point.js';
import { EARTH_RADIUS } from '../../../../src/values/geo/sphere.js';
import { seeded } from '../../../support/random.js';

test('the quick test of a circle agrees with the distance, at any size, at the poles and across the antimeridian', () => {
  const { int, pick } = seeded(5);
  const between = (low, high) => low + ((high - low) * int(1e9)) / 1e9;
  const wrong = [];
  for (let round = 0; round < 20_000; round++) {
    const centre = [pick([180, -179.999, between(-180, 180)]), pick([90, -89.99, 0, between(-90, 90)])];
    const spread = 10 ** between(-7, 2.6);
    const lng = ((centre[0] + between(-spread, spread) + 900) % 360) - 180;
    const position = [lng, Math.max(-90, Math.min(90, centre[1] + between(-spread, spread)))];
    const point = new QueryPoint(centre);
    const metres = point.toPoint(position);
    for (const factor of [0.01, 0.9, 0.9999, 1, 1.0001, 1.1, 100]) {
      const cap = point.cap(metres * factor);
      if (point.testWithin(cap)(position) !== metres <= cap.radius * EARTH_RADIUS)
        wrong.push([centre, position, factor]);
    }
  }
  expect(wrong).toEqual([]);
});
