import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/base/limits.js';
import { parseQuery, printQuery, verifyQuery } from '../../../src/dql.js';
import { compileQuery } from '../../../src/dql/compile.js';
import { validateQuery } from '../../../src/dql/validate.js';
import { call, errorOf, has, literal, predicate } from './helpers.js';
import { randomQuery } from './random-trees.js';

const queryOf = (more) => ({ kind: 'query', blocks: [{ name: 'q', func: has('p'), ...more }] });

test('printing and parsing again is the identity on random trees with hostile strings', () => {
  const property = fc.property(randomQuery, (tree) => {
    expect(compileQuery(printQuery(tree), DEFAULT_LIMITS)()).toEqual(tree);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});

test('printing and parsing again is the identity on every conformance query', ({ skip }) => {
  const shared = process.env.POCKETGRAPH_SHARED;
  skip(!shared, 'POCKETGRAPH_SHARED does not name the folder with the conformance cases');
  const steps = ['parse-dql', 'query', 'scenarios', 'upsert', 'vector', 'alter']
    .map((name) => readFileSync(`${shared}/conformance/suites/${name}.json`, 'utf8').replace(/#\{[^}]+\}/g, '0x1'))
    .flatMap((text) => JSON.parse(text).cases.flatMap(({ steps }) => steps))
    .filter((step) => ('query' in step || step.kind === 'query') && !('error' in step) && !step.mayFail);
  expect(steps.length).toBeGreaterThan(500);
  for (const step of steps) {
    const tree = parseQuery(step.query ?? step.parse, step.vars);
    expect(parseQuery(verifyQuery(JSON.parse(JSON.stringify(tree))))).toStrictEqual(tree);
  }
});

test('the text keeps clear of what Dgraph cannot parse', () => {
  const text = `query q($e: float32vector) { q(func: eq(p, [-1, 2]), first: 2) @filter(not not has(<~a/b>)) {
    x as p  m: math(cond(x<-1, 1e-3, x dot $e)) } shortest(from: uid(1), to: 2) { p } }`;
  expect(printQuery(parseQuery(text, { $e: [1, 2] }))).toBe(`query q($v1: float32vector = "[1,2]") {
  q(func: eq(p, ["-1", 2]), first: 2) @filter(NOT (NOT has(<~a/b>))) {
    x as p
    m: math(cond(x < (-1), 0.001, x dot $v1))
  }
  shortest(from: 0x1, to: 0x2) {
    p
  }
}`);
});

test('validation gives a copy in the form that the parser would give', () => {
  const tree = queryOf({
    func: { ...call('nearest', predicate('p'), literal('1'), literal('42')), options: {} },
    filter: { kind: 'and', operands: [has('a')] },
    after: '0X0A',
    order: [],
    normalize: false,
    first: undefined,
  });
  const copy = validateQuery(tree, DEFAULT_LIMITS);
  expect(copy).toStrictEqual(parseQuery('{ q(func: nearest(p, 1, 0x2a), after: 10) @filter(has(a)) }'));
  expect(copy.blocks[0].filter).not.toBe(tree.blocks[0].filter.operands[0]);
});

test.each([
  [null, /^query: expected an object/],
  [{ kind: 'constructor' }, /the kind query or schema/],
  [{ kind: 'query' }, /"blocks"/],
  [{ kind: 'query', blocks: new Array(2) }, /blocks\[0\]: expected an object/],
  [queryOf({ frist: 1 }), /not "frist"/],
  [queryOf(JSON.parse('{"__proto__": {}}')), /not "__proto__"/],
  [queryOf({ first: '1) { secret } x(func: has(a)' }), /blocks\[0\]\.first: expected a whole number/],
  [queryOf({ after: '1) { secret }' }), /a uid/],
  [queryOf({ func: call('has(a)) { secret } x(func: has', predicate('p')) }), /func\.name/],
  [queryOf({ fields: [predicate('p', { langs: ['en secret'] })] }), /fields\[0\]\.langs\[0\]/],
  [queryOf({ fields: [predicate('p', { langs: ['normalize'] })] }), /language tag/],
  [queryOf({ fields: [{ kind: 'math', alias: 'm', expression: { kind: 'int', value: '1) secret' } }] }), /64-bit int/],
  [queryOf({ func: call('regexp', predicate('p'), { kind: 'regexp', pattern: 'a\\' }) }), /regular expression/],
  [queryOf({ filter: { kind: 'or', operands: [] } }), /"operands" that is not empty/],
  [
    queryOf({ fields: [predicate('p', { filter: call('eq', predicate('p')) })] }),
    /fields\[0\]\.filter: wrong arguments/,
  ],
  [queryOf({ name: 'shortest' }), /path block/],
  [queryOf({ as: 'x' }), /never used/],
  [queryOf({ func: call('mystery', predicate('p'), predicate('secret')) }), /No DQL text means exactly this tree/],
])('verification refuses %j', (tree, message) => {
  expect(errorOf(() => verifyQuery(tree))).toMatchObject({
    code: 'invalid-query',
    message: expect.stringMatching(message),
  });
});
