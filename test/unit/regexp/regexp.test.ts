// re2js, a port of RE2, is the oracle.

import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { runToCompletion } from '../../../src/base/coroutine.js';
import { DfaMatcher } from '../../../src/regexp/matcher.js';
import { compileProgram } from '../../../src/regexp/program.js';

const RUNS = 1500;

function matcher(source, flags = 'm') {
  const compiled = new DfaMatcher(compileProgram(source, flags));
  const finish = (outcome) => (typeof outcome === 'boolean' ? outcome : runToCompletion(outcome));
  return { program: compiled.program, test: (text) => finish(compiled.test(text)) };
}

function answers(compile, texts) {
  let compiled;
  try {
    compiled = compile();
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) throw error;
    return 'refused';
  }
  return texts.map((text) => compiled.test(text));
}

function agreesWithRe2(source, ignoreCase, texts) {
  const flags = RE2JS.MULTILINE | (ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
  expect(answers(() => matcher(source, ignoreCase ? 'mi' : 'm'), texts)).toEqual(
    answers(() => RE2JS.compile(source, flags), texts),
  );
}

const words = (text) => fc.constantFrom(...text.split(/\s+/));
const texts = fc.array(fc.string({ unit: fc.constantFrom(...'aaabbAkK\u212asſ1_ -]{\n\téÉσςΣ😀'), maxLength: 7 }), {
  minLength: 12,
  maxLength: 12,
});

const atom = words(String.raw`a a b b k S é σ 😀 1 - \n . ^ $ \A \z \b \B \d \D \s \S \w \W \x61 \x{e9} \141 \- \Qa-\E
  \pL \PL \p{Lu} \P{Ll} \p{Greek} \p{^Latin} \p{Any} [ab] [^a] [^k] [a-s] [^\W] [\W\d] []a] [a-] [^\n\PL] [[:alpha:]] [[:^upper:]-]`);
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.oneof(
    { depthSize: 'small' },
    atom,
    fc.array(tie('pattern'), { maxLength: 4 }).map((parts) => parts.join('')),
    fc.array(tie('pattern'), { minLength: 2, maxLength: 3 }).map((parts) => parts.join('|')),
    fc
      .tuple(
        words('( (?: (?i: (?-i: (?s: (?-m: (?U: ((?i)'),
        tie('pattern'),
        words(') )* )+ )? )*? ){2} ){0} ){1,3} ){2,} ){0,}'),
      )
      .map((parts) => parts.join('')),
  ),
}));

test('well-formed patterns match what they match in RE2', () => {
  fc.assert(fc.property(pattern, fc.boolean(), texts, agreesWithRe2), { seed: 1, numRuns: RUNS });
});

test('any run of tokens is refused, or read, as in RE2', () => {
  const token =
    words(String.raw`a b 1 0 8 x p Q E , : ( ( ) ) [ [ ] ] { } ^ $ - | * + ? \ \ \d \1 \pL \p{Nope} \x{110000}
    {2} {01} {2,1} {1001} {600} (?i) (?- (?= (?P<n> [:digit:] [:^word:] [:nope:] é`);
  const source = fc.array(token, { maxLength: 7 }).map((tokens) => tokens.join(''));
  const oneName = source.filter((text) => text.split('<n>').length < 3);
  fc.assert(fc.property(oneName, fc.boolean(), texts, agreesWithRe2), { seed: 2, numRuns: 2 * RUNS });
});

test('every ASCII class has the members that it has in RE2', () => {
  const ascii = Array.from({ length: 130 }, (_, code) => String.fromCharCode(code));
  const names = 'alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit'.split(' ');
  for (const source of [...names.map((name) => `[[:${name}:]]`), '\\d', '\\s', '\\w', '[\\a\\f\\t\\n\\r\\v]']) {
    agreesWithRe2(source, false, ascii);
  }
});

test('a set lists its members in every case, unless they are many', () => {
  const members = (source) => compileProgram(source, 'i').instructions[1].set.list(10)?.toSorted();
  expect(members('[k1]')).toEqual(['1', 'K', 'k', '\u212a']);
  expect(members('σ')).toEqual(['Σ', 'ς', 'σ']);
  expect(members('𐐀')).toEqual(['𐐀', '𐐨']);
  expect(['[a-z]', '[^a]', '\\D', '\\pL'].map(members)).toEqual([undefined, undefined, undefined, undefined]);
});

test('a pattern that makes backtracking explode is answered', () => {
  expect(matcher('^(a+)+$').test(`${'a'.repeat(100_000)}b`)).toBe(false);
});

test('a pattern with more states than are remembered is still right', () => {
  const noise = fc.sample(fc.constantFrom('a', 'b'), { seed: 3, numRuns: 10_000 }).join('');
  const fromTheEnd = matcher('a[ab]{20}$');
  expect(['a', 'b'].map((letter) => fromTheEnd.test(noise + letter + 'b'.repeat(20)))).toEqual([true, false]);
});

test.each([
  ['('.repeat(50_000), 'nested groups'],
  ['((){1000}){1000}', 'nested repeats'],
  ['a{1000}'.repeat(1000), 'too large'],
  ['(a)\\1', 'the unknown escape \\1, at character 5'],
])('a pattern beyond the limits is refused with the reason: %#', (source, reason) => {
  expect(() => matcher(source)).toThrow(reason);
});
