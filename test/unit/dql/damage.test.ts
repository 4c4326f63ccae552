// Damaged input gives a result or a GraphError, and nothing else.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { parseMutation, parseNquads, parseQuery, parseSchema, verifyQuery } from '../../../src/dql.js';

const QUERY = `query q($t: string = "a", $n: int = 2, $v: float32vector = "[1, 2]") {
  s as var(func: bm25([a^2, b@en], $t, k: 1), first: $n) @filter(NOT (regexp(a, /x\\/y/i) OR near(g, [1, 2], 3))) {
    x as a  e @facets(orderasc: w as k) @facets(eq(k, 1)) { m: math(cond(x < -1.5, w dot $v, ln(x) % 2)) ...F } }
  r(func: uid(s, 0x1), orderdesc: val(s)) @cascade(a) @groupby(y: a@en:.) { count(uid) max(b) }
  shortest(from: 1, to: uid(s), numpaths: 2) { <~e> @filter(uid_in(e, [1, 2]) AND eq(a, ["\\u0041", 1])) }
} fragment F { count(e(first: 1)) expand(_all_) { uid } checkpwd(p, "x") }`;
const NQUADS = `<0x1> <a> "x\\n\\u0041"@en <0x0> (k=1, s="t", d=2031-04-09) . # note
_:b.c <n> "1"^^<xs:int> .\nuid(v) <e@fr> * .`;
const UPSERT = `upsert { query { v as q(func: has(a)) } mutation @if(NOT eq(len(v), 0)) { set { ${NQUADS} } } }`;
const SCHEMA = `[0x0] <a>: [string] @index(term, exact) @upsert . # note
v: float32vector @index(hnsw(metric: "cosine")) .\ntype T { a <~e> b: [T!]! }`;

const INSERTS = [
  ...'{}()[]<>"\\/@$#:,.*^~-=_ \n\0é\ud800',
  'as ',
  'not ',
  '...',
  '0x',
  '1e999',
  '__proto__',
  'uid',
  '',
];
const edits = fc.array(fc.tuple(fc.nat(9999), fc.nat(4), fc.constantFrom(...INSERTS), fc.nat(20)), {
  minLength: 1,
  maxLength: 3,
});

function damage(text, [place, cut, insert, repeat]) {
  const at = place % text.length;
  return repeat ? text.slice(0, at) + insert + text.slice(at + cut) : text.slice(0, at + 1);
}

function attempt(run) {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof GraphError)) throw error;
    if (error.code === 'syntax') expect(error.message).toContain(`Line ${error.line}, column ${error.column}: `);
  }
}

test.each([
  ['query', parseQuery, QUERY],
  ['N-Quad', parseNquads, NQUADS],
  ['upsert', parseMutation, UPSERT],
  ['schema', parseSchema, SCHEMA],
])('%s text', (_, parse, text) => {
  expect(parse(text)).toBeTruthy();
  const property = fc.property(edits, (steps) => {
    const result = attempt(() => parse(steps.reduce((damaged, step) => damage(damaged || text, step), text)));
    if (result && parse === parseQuery) expect(parseQuery(verifyQuery(result))).toEqual(result);
  });
  fc.assert(property, { seed: 1, numRuns: 2500 });
});

test('a tree', () => {
  const json = JSON.stringify(parseQuery(QUERY));
  const junk = fc.constantFrom(undefined, null, true, false, -1, 0.5, '', 'uid', 'val', 'list', [], [[]], [null], {});
  let refused = 0;
  const property = fc.property(fc.nat(300), junk, (target, value) => {
    let seen = 0;
    const tree = JSON.parse(json, (_, member) => (seen++ === target ? value : member));
    if (!attempt(() => verifyQuery(tree))) refused++;
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(refused).toBeGreaterThan(500);
});

test.each([parseQuery, parseNquads, parseMutation, parseSchema])('what is not text at all', (parse) => {
  expect(() => parse(undefined)).toThrow(/must be a string/);
});
