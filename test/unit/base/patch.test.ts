import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyDataPatch, copyReusing, patchBetween } from '../../../src/base/patch.js';

const leaf = fc.constantFrom(
  1,
  2,
  'a',
  null,
  true,
  3n,
  new Date(0),
  new Date(1),
  new Uint8Array([1]),
  new Float32Array(2),
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('tree'), { maxLength: 6 }), tie('node')),
  node: fc.dictionary(fc.constantFrom('uid', 'a', 'b', '__proto__'), tie('tree'), { noNullPrototype: true }),
}));

const objectsIn = (value) =>
  typeof value === 'object' && value ? [value, ...Object.values(value).flatMap(objectsIn)] : [];

describe('a patch', () => {
  it('turns any tree into any other, and changes neither', () => {
    fc.assert(
      fc.property(tree, tree, (before, after) => {
        const copies = structuredClone([before, after]);
        expect(applyDataPatch(before, patchBetween(before, after))).toEqual(after);
        expect([before, after]).toEqual(copies);
        expect(patchBetween(before, copies[0])).toBeUndefined();
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  it.each([
    ['by uid', (n) => ({ uid: `0x${n}`, tags: [n] })],
    ['by content', (n) => ({ owner: { since: new Date(n) } })],
  ])('keeps every row that stays, wherever it moves, %s', (_, rowOf) => {
    const ids = fc.shuffledSubarray([...Array(12).keys()]);
    fc.assert(
      fc.property(ids, ids, (old, now) => {
        const before = old.map(rowOf);
        const after = copyReusing(now.map(rowOf), before);
        expect(after).toEqual(now.map(rowOf));
        now.forEach((n, i) => old.includes(n) && expect(after[i]).toBe(before[old.indexOf(n)]));
      }),
      { seed: 2, numRuns: 500 },
    );
  });

  it('holds only what changed in a long list', () => {
    const before = Array.from({ length: 5000 }, (_, n) => ({ uid: `0x${n}`, title: `Row ${n}`, tags: ['x'] }));
    const after = structuredClone(before);
    after.unshift({ ...after.splice(4000, 1)[0], title: 'Moved' });
    expect(JSON.stringify(patchBetween(before, after)).length).toBeLessThan(200);
    expect(copyReusing(after, before)[0].tags).toBe(before[4000].tags);
  });
});

it('a copy shares nothing with its source, and mends whatever was done to the copy before', () => {
  const source = [{ n: 1, at: new Date(5), bytes: new Uint8Array(2) }, { n: 2, list: [1] }, { n: 3 }];
  const first = copyReusing(source);
  expect(objectsIn(first).filter((object) => objectsIn(source).includes(object))).toEqual([]);
  const untouched = first[2];
  first[0].at.setTime(6);
  first[0].bytes[1] = 1;
  Object.assign(first[1], { siblings: first, list: new Set([1]) });
  first.reverse().push(null);
  const second = copyReusing(source, first);
  expect(second).toStrictEqual(source);
  expect(second[2]).toBe(untouched);
});
