import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  difference,
  interpolate,
  intersection,
  memberCounter,
  toUids,
  union,
  unionAll,
} from '../../../src/posting/uids.js';

const uid = fc.oneof({ weight: 30, arbitrary: fc.nat(600) }, fc.constantFrom(2 ** 31, 2 ** 32 - 1));
const list = fc.oneof(fc.array(uid), fc.array(fc.nat(600), { minLength: 200, maxLength: 500 }));
const sorted = (items) => [...new Set(items)].sort((a, b) => a - b);

it('does what sets do, whether the sizes are alike or far apart', () => {
  fc.assert(
    fc.property(list, list, list, (a, b, c) => {
      const [x, y, z] = [a, b, c].map((items) => toUids(items));
      expect([...x]).toEqual(sorted(a));
      for (const uid of b) expect(interpolate(x, uid, 0, x.length)).toBe(x.filter((item) => item < uid).length);
      expect([...union(x, y)]).toEqual(sorted([...a, ...b]));
      expect([...unionAll([x, y, z])]).toEqual(sorted([...a, ...b, ...c]));
      expect([...intersection(x, y)]).toEqual(sorted(a.filter((item) => b.includes(item))));
      const dense = x.filter((item) => item <= 600);
      for (const set of [x, dense]) expect(memberCounter(set)(y, 0, y.length)).toBe(intersection(set, y).length);
      expect([...difference(x, y)]).toEqual(sorted(a.filter((item) => !b.includes(item))));
    }),
    { seed: 1, numRuns: 200 },
  );
});
