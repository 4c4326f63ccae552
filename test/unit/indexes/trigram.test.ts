import fc from 'fast-check';
import { RE2JS } from 're2js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runToCompletion } from '../../../src/base/coroutine.js';
import { codePointsOf } from '../../../src/indexes/code-points.js';
import { withinEdits } from '../../../src/base/edit-distance.js';
import { requiredTrigrams } from '../../../src/indexes/trigram/required.js';
import { trigramsOf } from '../../../src/indexes/trigram/trigrams.js';
import { open } from '../../../src/inline.js';
import { compileProgram } from '../../../src/regexp/program.js';

const text = fc.string({ unit: fc.constantFrom(...'aaabbbkK\u212aé😀\n'), maxLength: 9, size: 'max' });
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.array(tie('piece'), { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join('')),
  piece: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 6,
      arbitrary: fc.constantFrom('a', 'b', 'ab', 'ba', 'aab', 'k', 'é', '😀', '.', '[ab]', '[^a]', '^', '$'),
    },
    fc.tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '{2}', '{0,2}')).map(([p, times]) => `(${p})${times}`),
    fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => `(${a}|${b})`),
    tie('pattern').map((p) => `(?i:${p})`),
  ),
}));

const spelled = (source) =>
  runToCompletion(requiredTrigrams(compileProgram(source, ''))).map((clause) =>
    clause.map((trigram) => Buffer.of(trigram >> 16, trigram >> 8, trigram).toString()).sort(),
  );

function distance([...a], [...b]) {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (const [i, left] of a.entries()) {
    const next = [i + 1];
    b.forEach((right, j) => next.push(Math.min(row[j] + Number(left !== right), row[j + 1] + 1, next[j] + 1)));
    row = next;
  }
  return row.at(-1);
}

let texts = fc.sample(text, { seed: 1, numRuns: 400 });
let db;
const nodesWhere = (holds) => texts.flatMap((value, n) => (holds(value) ? [{ n }] : []));

beforeAll(async () => {
  db = await open({ name: 'trigram', storage: 'memory' });
  await db.alter('indexed: string @index(trigram) .\nplain: string .');
  const { uids } = await db.mutate({ set: texts.map((value, n) => ({ uid: `_:${n}`, n, indexed: value })) });
  await db.compact();
  texts = texts.toReversed();
  await db.mutate({ set: texts.map((value, n) => ({ uid: uids[n], indexed: value, plain: value })) });
});
afterAll(() => db.close());

test.each([
  ['abcd', [['abc'], ['bcd']]],
  ['^abc.*def$', [['abc'], ['def']]],
  ['.*foo.+|.+bar', [['bar', 'foo']]],
  ['a[bc]d(xyz)?', [['abd', 'acd']]],
  ['館', [['館']]],
  ['ab|cde', []],
  ['\\w\\w\\w', []],
])('/%s/ requires %j', (source, clauses) => {
  expect(spelled(source)).toEqual(clauses);
});

test('every text that matches holds the required trigrams', () => {
  const property = fc.property(pattern, (source) => {
    const compiled = RE2JS.compile(source, RE2JS.MULTILINE);
    const clauses = runToCompletion(requiredTrigrams(compileProgram(source, 'm')));
    const holdsAll = (held) => clauses.every((clause) => clause.some((trigram) => held.has(trigram)));
    expect(texts.filter((value) => compiled.test(value) && !holdsAll(trigramsOf([value])))).toEqual([]);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

test('regexp finds the same with and without the index', async () => {
  for (const [i, source] of fc.sample(pattern, { seed: 3, numRuns: 80 }).entries()) {
    const compiled = RE2JS.compile(source, RE2JS.MULTILINE | (i % 2 && RE2JS.CASE_INSENSITIVE));
    const expected = nodesWhere((value) => value && compiled.test(value));
    const call = (predicate) => `regexp(${predicate}, /${source}/${i % 2 ? 'i' : ''})`;
    const blocks = [`has(n)) @filter(${call('indexed')}`, `has(n)) @filter(${call('plain')}`];
    if (runToCompletion(requiredTrigrams(compileProgram(source, i % 2 ? 'mi' : 'm'))).length)
      blocks.push(call('indexed'));
    for (const block of blocks) expect((await db.query(`{ q(func: ${block}) { n } }`)).q, block).toEqual(expected);
  }
});

test('the edit distance is that of the full table', () => {
  const property = fc.property(text, text, fc.nat(6), (a, b, most) => {
    expect(runToCompletion(withinEdits(codePointsOf(a), codePointsOf(b), most))).toBe(distance(a, b) <= most);
  });
  fc.assert(property, { seed: 4, numRuns: 2000 });
});

test('match finds near values, which at the root must share a trigram', async () => {
  for (const [i, wanted] of texts.slice(0, 60).entries()) {
    const call = `match(indexed, $t, ${i % 4})`;
    const isNear = (value) => distance(value, wanted) <= i % 4;
    const shares = (value) => [...trigramsOf([value])].some((trigram) => trigramsOf([wanted]).has(trigram));
    const query = `query q($t: string) { root(func: ${call}) { n } filtered(func: has(n)) @filter(${call}) { n } }`;
    expect(await db.query(query, { $t: wanted })).toEqual({
      root: nodesWhere((value) => isNear(value) && shares(value)),
      filtered: nodesWhere(isNear),
    });
  }
});

test('a pattern that makes backtracking explode finishes', async () => {
  await db.mutate({ set: { long: `${'a'.repeat(5000)}!` } });
  expect(await db.query('{ q(func: has(long)) @filter(regexp(long, /^(a+)+$/)) { uid } }')).toEqual({ q: [] });
});

test.each([
  ['regexp(plain, /abc/)', 'plain: string @index(trigram) .'],
  ['regexp(indexed, /a.b/)', '@filter(regexp('],
  ['regexp(indexed, /(abc)\\1/)', 'back-references'],
  ['match(indexed, "abc", -1)', 'match'],
])('%s is refused', async (call, message) => {
  await expect(db.query(`{ q(func: ${call}) { n } }`)).rejects.toThrow(message);
});
