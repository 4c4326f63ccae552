import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digestOf } from '../../../src/sync/digest.js';
import { packChanges, unpackChanges } from '../../../src/sync/pack.js';
import { fromSyncFacets, fromSyncText, toSyncText } from '../../../src/sync/values.js';
import { values } from '../../support/arbitraries.js';

test.each(Object.keys(values).filter((type) => type !== 'password'))(
  'a %s comes back from its text exactly',
  (type) => {
    fc.assert(
      fc.property(values[type], (value) => {
        expect(fromSyncText(JSON.parse(JSON.stringify(toSyncText(value))), type)).toEqual(value);
      }),
      { seed: 1 },
    );
  },
);

test.each([
  { 'a b': ['int', '1'] },
  { rank: ['int', 'one'] },
  { rank: ['float', '+Inf'] },
  { rank: ['geo', '{"type":"Point","coordinates":[0,0]}'] },
])('refuses the facets %j', (facets) => {
  expect(() => fromSyncFacets(facets)).toThrow(expect.objectContaining({ code: 'invalid-value' }));
});

test('a digest tells empty text from none, and lone surrogates from each other', () => {
  const digests = [undefined, '', '\ud800', '\ud801', { type: 'A', key: '' }].map(digestOf);
  expect(digests[0]).toBe('');
  expect(new Set(digests).size).toBe(digests.length);
});

test('packing names a node only where it differs from the one before', () => {
  const changes = [
    { op: 'create', type: 'A', key: '1' },
    { op: 'clear', type: 'A', key: '1', field: 'x' },
    { op: 'clear', type: 'B', key: '1', field: 'x' },
  ];
  expect(packChanges(changes)).toEqual([changes[0], { op: 'clear', field: 'x' }, changes[2]]);
  expect(unpackChanges(packChanges(changes))).toEqual(changes);
  expect(() => unpackChanges([{ op: 'create' }])).toThrow('first change');
});
