// The matchers against a direct computation, word by word and while they skip through a sorted vocabulary.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fuzzyMatcher, typoMatcher } from '../../../../src/indexes/text/term-matcher.js';

function distance(a, b) {
  const d = [];
  for (let i = 0; i <= a.length; i++) {
    d.push([i]);
    for (let j = 1; j <= b.length; j++) {
      d[i][j] = i ? Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1])) : j;
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        d[i][j] = Math.min(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[a.length][b.length];
}

function expectedTypos(typed, word, isPrefix) {
  const whole = word.length >= 4 ? distance(typed, word) : Infinity;
  const keepsStart = word[0] === typed[0] || (word[0] === typed[1] && word[1] === typed[0]);
  if (!keepsStart) return typed.length >= 5 && whole <= 1 ? { typos: whole, isCompletion: false } : undefined;
  const completes = isPrefix && (typed.length >= 5 || word[0] === typed[0]);
  const starts = completes ? word.map((_, i) => word.slice(0, i + 1)).slice(3) : [];
  const typos = Math.min(whole, ...starts.map((start) => distance(typed, start)));
  return typos <= (typed.length < 8 ? 1 : 2) ? { typos, isCompletion: typos < whole } : undefined;
}

function expectAgreement(matcher, words, expected) {
  const spellings = words.map((word) => word.join(''));
  for (const spelling of spellings) expect(matcher.match(spelling), spelling).toEqual(expected(Array.from(spelling)));
  let next = '';
  for (const spelling of spellings.toSorted()) {
    if (spelling < next) expect(expected(Array.from(spelling)), `${spelling} was skipped`).toBeUndefined();
    else {
      matcher.match(spelling);
      next = matcher.nextCandidate;
    }
  }
}

const letter = fc.constantFrom('a', 'b', 'c', 'ｄ', '𐐨');
const change = fc.tuple(fc.nat(9), fc.nat(2), fc.array(letter, { maxLength: 2 }));
const changes = fc.array(fc.array(change, { maxLength: 3 }), { minLength: 40, maxLength: 60 });
const changed = (word, each) =>
  each
    .map((edits) => edits.reduce((w, [at, count, added]) => w.toSpliced(at, count, ...added), word))
    .filter((w) => w.length);

test('fuzzy counts edits, with a swap as one, and changes at most half of a word', () => {
  fc.assert(
    fc.property(fc.array(letter, { minLength: 2, maxLength: 7 }), changes, fc.nat(2), (typed, each, more) => {
      expectAgreement(fuzzyMatcher(typed.join(''), 1 + more), changed(typed, each), (word) => {
        const typos = distance(typed, word);
        return typos <= Math.min(1 + more, typed.length / 2) ? { typos, isCompletion: false } : undefined;
      });
    }),
    { seed: 3, numRuns: 150 },
  );
});

test('search as you type forgives by length, in whole words and in prefixes', () => {
  fc.assert(
    fc.property(fc.array(letter, { minLength: 4, maxLength: 9 }), changes, fc.boolean(), (typed, each, isPrefix) => {
      const matcher = typoMatcher(typed.join(''), isPrefix);
      expectAgreement(matcher, changed(typed, each), (word) => expectedTypos(typed, word, isPrefix));
    }),
    { seed: 4, numRuns: 250 },
  );
});
