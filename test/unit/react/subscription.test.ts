import { expect, test } from 'vitest';
import { watchKey } from '../../../src/react/subscription.js';
import { many, schema, string } from '../../../src/typed/index.js';

const g = schema({ T: { title: string(), next: many('T'), any: many(['T', 'U']) }, U: { title: string() } });
const count = { count: 'next' };

// A hook keeps its result for as long as the key stays the same.
test.each([
  ['$type', (isOther) => g.T.query({ select: { title: true, $type: isOther } })],
  ['the level of $type', (isOther) => g.T.query({ select: { $type: isOther, next: { select: { $type: !isOther } } } })],
  ['a key that DQL cannot spell', (isOther) => g.T.page({ first: 5, select: { [isOther ? '合計' : '件数']: count } })],
  ['the key of a total', (isOther) => g.T.aggregate({ select: { [isOther ? '合計' : '件数']: 'count' } })],
  [
    'a key in a union',
    (isOther) => g.T.query({ select: { any: { select: { T: { [isOther ? 'a' : 'b']: count } } } } }),
  ],
  ['a part of $all', (isOther) => g.$all([g.T.first({ select: { $type: isOther } })])],
])('queries that differ only in %s have different keys, and equal ones the same', (_, build) => {
  expect(watchKey(build(true), {})).toBe(watchKey(build(true), {}));
  expect(watchKey(build(true), {})).not.toBe(watchKey(build(false), {}));
});
