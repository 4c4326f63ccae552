// What a search box is sent while someone types a few words of a document into it.

import assert from 'node:assert/strict';
import { seeded, several } from './random.mjs';

/** A prefix stands for at most this many words, so a shorter one may miss a document. */
const MAX_EXPANSIONS = 1000;

/** Swaps, drops, doubles or replaces one letter after the first. */
function withTypo(word, random) {
  const at = 1 + random.below(word.length - 2);
  const [one, next] = word.slice(at);
  const typed = random.pick([next + one, next, one + one + next, random.pick('aeiou') + next]);
  return word.slice(0, at) + typed + word.slice(at + 2);
}

/** Every keystroke of `count` searches, each `{ text, isFinished }`. */
function keystrokesOf(documents, count) {
  const random = seeded(5);
  const misspellable = (word) => /^[a-z]{5,}$/.test(word);
  let made = 0;
  const searches = several(count, () => {
    const document = random.pick(documents);
    const start = random.below(document.length);
    const words = document.slice(start, start + 1 + random.below(3));
    const at = words.findIndex(misspellable);
    if (at < 0) return undefined;
    return (made++ % 3 ? words : words.with(at, withTypo(words[at], random))).join(' ');
  });
  return searches.flatMap((search) =>
    Array.from(search, (_, i) => ({ text: search.slice(0, i + 1), isFinished: i + 1 === search.length })),
  );
}

/** The exact matches have to come first, and a finished search has to find something in spite of its typo. */
export function typingWorkload({ documents, postings }, count) {
  const keystrokes = keystrokesOf(documents, count);
  const vocabulary = [...postings.keys()];
  const exactMatchesOf = (text) => {
    const words = text.trim().split(' ');
    const last = words.pop();
    const completions = vocabulary.filter((word) => word.startsWith(last));
    const ids = completions.flatMap((word) => postings.get(word));
    const exact = new Set(ids.filter((id) => words.every((word) => documents[id - 1].includes(word))));
    return { exact, isBounded: completions.length > MAX_EXPANSIONS };
  };
  const known = [];
  const check = (ids, i) => {
    const { text, isFinished } = keystrokes[i];
    const { exact, isBounded } = (known[i] ??= exactMatchesOf(text));
    // The pieces of a word such as `19th` match too.
    const isExact = (id) => exact.has(id) || documents[id - 1].some((word) => /\d[a-z]|[a-z]\d/.test(word));
    const leading = isBounded ? ids.filter((id) => exact.has(id)).length : Math.min(10, exact.size);
    assert.equal(ids.slice(0, leading).filter(isExact).length, leading, `the exact hits for "${text}"`);
    assert(ids.length > 0 || !isFinished, `a hit for "${text}"`);
  };
  return { query: 'typing', inputs: keystrokes.map(({ text }) => text), check, engines: ['pocketgraph'] };
}
