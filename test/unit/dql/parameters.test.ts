import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/base/limits.js';
import { parseQuery } from '../../../src/dql.js';
import { compileQuery } from '../../../src/dql/compile.js';
import { blockOf, errorOf, literal } from './helpers.js';

const lastArgument = (type, call, $v) => blockOf(`query q($v: ${type}) { q(func: ${call}) }`, { $v }).func.args.at(-1);

test.each([
  ['string', 'eq(p, $v)', '") { x } #', literal('") { x } #')],
  ['string!', 'eq(p, $v)', '', literal('')],
  ['string = "x"', 'eq(p, $v)', '', literal('')],
  ['string = "x"', 'eq(p, $v)', undefined, literal('x')],
  ['int = 7', 'eq(p, $v)', '', literal('7')],
  ['int', 'eq(p, $v)', 9007199254740993n, literal('9007199254740993')],
  ['float', 'eq(p, $v)', 2.5, literal('2.5')],
  ['bool', 'eq(p, $v)', false, literal('false')],
  ['string', 'ge(p, $v)', new Date(0), literal('1970-01-01T00:00:00.000Z')],
  ['string', 'eq(p, $v)', '[a, b]', literal('[a, b]')],
  ['int', 'eq(p, $v)', [1, 2], { kind: 'list', values: ['1', '2'] }],
  ['string', 'eq(p, [0, $v])', ['a', 'b'], { kind: 'list', values: ['0', 'a', 'b'] }],
  ['string', 'uid($v)', ' [0x1, 2] ', { kind: 'uids', uids: ['0x1', '0x2'] }],
  ['string', 'uid(3, $v)', ['0xA', 11], { kind: 'uids', uids: ['0x3', '0xa', '0xb'] }],
  ['string', 'uid_in(p, uid($v))', '[0x1, 2]', { kind: 'uids', uids: ['0x1', '0x2'] }],
  ['string', 'uid($v)', [], { kind: 'uids' }],
  ['string', 'regexp(p, $v)', '/a/b/i', { kind: 'regexp', pattern: 'a/b', ignoreCase: true }],
  ['float32vector', 'similar_to(p, 1, $v)', new Float32Array([0.5, -2]), literal('[0.5,-2]')],
  ['string', 'nearest(p, 1, $v)', [2.35, 48.85], literal('[2.35,48.85]')],
  ['float', 'nearest(p, 1, [$v, 4])', 2.35, literal('[2.35,4]')],
  ['string', 'nearest(p, 1, $v)', '0x2a', { kind: 'uids', uids: ['0x2a'] }],
  ['string', 'within(p, $v)', [[[0, 1]]], literal('[[[0,1]]]')],
  [
    'string',
    'contains(p, $v)',
    { type: 'Point', coordinates: [0, 1] },
    literal('{"type":"Point","coordinates":[0,1]}'),
  ],
])('$v: %s in %s', (type, call, value, argument) => expect(lastArgument(type, call, value)).toStrictEqual(argument));

test.each([
  ['int', 'eq(p, $v)', 2.5, /takes an int/],
  ['int', 'eq(p, $v)', 2 ** 53, /bigint/],
  ['int', 'eq(p, $v)', '9223372036854775808', /takes an int/],
  ['float', 'eq(p, $v)', NaN, /finite/],
  ['bool', 'eq(p, $v)', 'yes', /true or false/],
  ['string', 'eq(p, $v)', {}, /takes text/],
  ['string', 'eq(p, $v)', new Date(NaN), /takes text/],
  ['string!', 'eq(p, $v)', undefined, /required/],
  ['int = x', 'eq(p, $v)', 1, /column 19: .* takes an int/],
  ['float32vector', 'similar_to(p, 1, $v)', [1, Infinity], /finite numbers/],
  ['float32vector', 'similar_to(p, 1, $v)', '[1, 2 3]', /finite numbers/],
  ['string', 'uid($v)', 'x', /must be a uid/],
  ['string', 'uid($v)', undefined, /not given/],
  ['string', 'regexp(p, $v)', 'a/', /regular expression/],
  ['string', 'anyofterms(p, $v)', ['a', 'b'], /single value/],
  ['string', 'eq(p, $w)', 'a', /\$w is not declared/],
  ['string', 'has($v)', 'p', /expected a predicate/],
])('$v: %s in %s refuses %s', (type, call, value, message) => {
  expect(errorOf(() => lastArgument(type, call, value)).message).toMatch(message);
});

test('a value that the query does not declare is refused, with advice', () => {
  const text = 'query q($a: int) { q(func: uid(1)) }';
  expect(errorOf(() => parseQuery(text, { $b: 1 })).message).toMatch(/Use \$a/);
  expect(errorOf(() => parseQuery(text, { a: 1 })).message).toMatch(/Keys include the "\$"/);
  expect(errorOf(() => parseQuery(text, [1])).code).toBe('invalid-argument');
});

test('a page, a depth or an option that is not given is left out', () => {
  const bind = compileQuery(
    `query q($n: int, $after: string, $loop: bool) {
      q(func: bm25(p, "x", k: $n), first: $n, after: $after) @recurse(depth: $n, loop: $loop) { p } }`,
    DEFAULT_LIMITS,
  );
  const written = (text) => parseQuery(`{ ${text} { p } }`);
  expect(bind({ $n: 3, $after: 16, $loop: true })).toStrictEqual(
    written('q(func: bm25(p, "x", k: 3), first: 3, after: 16) @recurse(depth: 3, loop: true)'),
  );
  expect(bind({ $after: '', $loop: false })).toStrictEqual(written('q(func: bm25(p, "x")) @recurse'));
});

test('in math, the declared type decides', () => {
  const operand = (type, $v) => blockOf(`query q($v: ${type}) { q() { m: math($v) } }`, { $v }).fields[0].expression;
  expect(operand('int', 3)).toEqual({ kind: 'int', value: '3' });
  expect(operand('float', 3)).toEqual({ kind: 'float', value: '3.0' });
  expect(operand('float32vector', [1, 2])).toEqual({ kind: 'vector', value: '[1,2]' });
  expect(errorOf(() => operand('string', '1) x: math(2')).message).toMatch(/a number or a vector/);
});

test('binding copies the way to a variable and shares the rest', () => {
  const bind = compileQuery('query q($v: string) { a(func: eq(p, $v)) { p } b(func: has(p)) }', DEFAULT_LIMITS);
  const [first, second] = [bind({ $v: 'x' }), bind({ $v: 'y' })];
  expect([first, second].map((query) => query.blocks[0].func.args[1].value)).toEqual(['x', 'y']);
  expect(second.blocks[0].fields).toBe(first.blocks[0].fields);
  expect(second.blocks[1]).toBe(first.blocks[1]);
});
