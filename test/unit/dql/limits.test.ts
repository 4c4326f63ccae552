import { expect, test } from 'vitest';
import { DEFAULT_LIMITS, MAX_DEPTH } from '../../../src/base/limits.js';
import { parseMutation, parseQuery, verifyQuery } from '../../../src/dql.js';
import { compileQuery } from '../../../src/dql/compile.js';
import { validateQuery } from '../../../src/dql/validate.js';
import { printVerified } from '../../../src/dql/verify.js';
import { errorOf, filterOf, has, predicate } from './helpers.js';

const N = 50_000;
const block = (rest) => `{ q(func: uid(1)) ${rest} }`;
const math = (text) => block(`{ m: math(${text}) }`);
const fragments = (count, body) =>
  block('{ ...F0 }') +
  Array.from({ length: count }, (_, i) => `fragment F${i} { ${body(`...F${i + 1}`)} }`).join('\n') +
  `fragment F${count} { a }`;

test.each([
  ['braces', block('{ a '.repeat(N) + '}'.repeat(N))],
  ['parentheses', block(`@filter(${'('.repeat(N)}has(a)${')'.repeat(N)})`)],
  ['NOTs', block(`@filter(${'not '.repeat(N)}has(a))`)],
  ['brackets', block(`@filter(within(a, ${'['.repeat(N)}))`)],
  ['parentheses in math', math('('.repeat(N))],
  ['minus signs', math('- '.repeat(N))],
  ['functions in math', math('ln('.repeat(N))],
  ['a long sum', math('1' + '+1'.repeat(100_000))],
  ['sums that are each short', math('('.repeat(90) + '1' + `${'+1'.repeat(90)})`.repeat(90))],
  ['fragments that double', fragments(60, (next) => `${next} ${next}`)],
  ['a chain of fragments', fragments(5000, (next) => next)],
  ['depth that only fragments add up to', fragments(20, (next) => `${'a {'.repeat(20)}${next}${'}'.repeat(20)}`)],
  ['sheer length', block('') + ' '.repeat(DEFAULT_LIMITS.querySize)],
])('%s meet a limit', (_, text) => expect(errorOf(() => parseQuery(text)).code).toBe('limit-exceeded'));

test('a condition meets the limit too', () => {
  expect(errorOf(() => parseMutation(`upsert { mutation @if(${'('.repeat(N)}`)).code).toBe('limit-exceeded');
});

test('what is long but flat just works', () => {
  expect(filterOf('has(a)' + ' AND has(a)'.repeat(99_999)).operands).toHaveLength(100_000);
  const chain = Array.from({ length: 10_000 }, (_, i) => `v${i + 1} as var(func: uid(v${i}))`).join(' ');
  expect(parseQuery(`{ q(func: uid(v10000)) ${chain} v0 as var(func: uid(1)) }`).blocks).toHaveLength(10_002);
});

test('the limits can be changed, and the deepest query allowed goes through every step', () => {
  const limits = { ...DEFAULT_LIMITS, depth: MAX_DEPTH };
  const deep = MAX_DEPTH - 1;
  for (const text of [
    block('{ a '.repeat(deep) + '}'.repeat(deep)),
    math(`${'- '.repeat(deep)}1`),
    block(`@filter(${'not '.repeat(deep)}has(a))`),
  ]) {
    expect(errorOf(() => parseQuery(text)).message).toMatch(/limits: \{ depth \}/);
    expect(printVerified(validateQuery(compileQuery(text, limits)(), limits), limits)).toMatch(/^\{/);
  }
});

test('a tree that is deep, cyclic or doubles by sharing meets a limit', () => {
  const queryOf = (more) => ({ kind: 'query', blocks: [{ name: 'q', func: has('a'), ...more }] });
  const cyclic = predicate('a', { fields: [] });
  cyclic.fields.push(cyclic);
  let [deep, shared] = [has('a'), has('a'.repeat(100))];
  for (let i = 0; i < N; i++) deep = { kind: 'not', operand: deep };
  for (let i = 0; i < 60; i++) shared = { kind: 'or', operands: [shared, shared] };
  for (const more of [{ fields: [cyclic] }, { filter: deep }, { filter: shared }]) {
    expect(errorOf(() => verifyQuery(queryOf(more))).code).toBe('limit-exceeded');
  }
});
