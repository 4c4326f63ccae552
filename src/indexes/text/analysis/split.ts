// Cuts text into words. `Intl.Segmenter` is not used: its dictionaries differ between browsers and versions.

import { after, Char, charAt, clusterEnd } from './characters.js';

/**
 * Receives each word in order. In a script without spaces a word is one character, and `previous` is where the one
 * that it follows directly starts; otherwise `previous` is -1.
 */
export type WordVisitor = (start: number, end: number, previous: number) => void;

export type Splitter = (text: string, visit: WordVisitor) => void;

const ZERO_WIDTH_JOINER = 0x200d;

/** The words of Unicode's default boundaries (UAX #29): `o'clock`, `3.14` and `snake_case` stay whole. */
export const splitTerms: Splitter = (text, visit) => {
  for (let at = 0; at < text.length;) {
    const kind = charAt(text, at);
    let end = at;
    if (kind === Char.Ideograph) end = clusterEnd(text, at);
    else if (kind === Char.Unspaced) end = syllableEnd(text, at);
    else if (kind === Char.Katakana) end = runEnd(text, at, kind);
    else end = standardEnd(text, at, true);
    if (end > at) visit(at, end, -1);
    at = end > at ? end : skip(text, at, kind);
  }
};

/** Like `splitTerms`, but emoji are words, Hangul parts from other letters, and scripts without spaces are chained. */
export const splitProse: Splitter = (text, visit) => splitChained(text, visit, standardEnd);

/** Like `splitProse`, but all punctuation except `_` separates, and symbols are letters: `it's c++` is it, s, c++. */
export const splitWords: Splitter = (text, visit) => splitChained(text, visit, plainEnd);

/** Splits at white space, controls and punctuation other than `_`, and nowhere else. */
export const splitVerbatim: Splitter = (text, visit) => {
  for (const { index, 0: word } of text.replaceAll('_', 'a').matchAll(/[^\p{White_Space}\p{Cc}\p{P}]+/gu)) {
    visit(index, index + word.length, -1);
  }
};

function splitChained(text: string, visit: WordVisitor, wordEnd: (text: string, at: number) => number): void {
  for (let at = 0; at < text.length;) {
    const kind = charAt(text, at);
    if (kind >= Char.Ideograph) {
      at = chain(text, at, visit);
      continue;
    }
    let end = at;
    if (kind === Char.Emoji || (kind === Char.Punctuation && isKeycap(text, at))) end = emojiEnd(text, at);
    else if (kind === Char.Hangul) end = runEnd(text, at, kind);
    else if (kind >= Char.Letter) end = wordEnd(text, at);
    if (end > at) visit(at, end, -1);
    at = end > at ? end : skip(text, at, kind);
  }
}

/** Skips a character that starts no word. A row of underscores is skipped whole, to keep splitting linear. */
function skip(text: string, at: number, kind: Char): number {
  return kind === Char.Connector ? runEnd(text, at, kind) : after(text, at);
}

function runEnd(text: string, at: number, kind: Char): number {
  while (charAt(text, at) === kind) at = clusterEnd(text, at);
  return at;
}

/** Visits the characters of one run of a script without spaces, and returns its end. */
function chain(text: string, at: number, visit: WordVisitor): number {
  const alphabetic = charAt(text, at) === Char.Unspaced;
  for (let previous = -1; ;) {
    const kind = charAt(text, at);
    if (kind < Char.Ideograph || (kind === Char.Unspaced) !== alphabetic) return at;
    const end = alphabetic ? syllableEnd(text, at) : clusterEnd(text, at);
    visit(at, end, previous);
    previous = at;
    at = end;
  }
}

/** Vowels written before their consonant, and the signs that stack the next consonant underneath. */
const BINDS_NEXT = /[\u0e40-\u0e44\u0ec0-\u0ec4]|\u17d2|\u1039/;
const BINDS_PREVIOUS = /[\u0e30\u0e32\u0e33\u0e45\u0eb0\u0eb2\u0eb3\u0ebd]/;

/** A consonant with the vowels and marks that cannot stand without it. No word starts or ends inside one. */
function syllableEnd(text: string, at: number): number {
  do at = clusterEnd(text, at);
  while (charAt(text, at) === Char.Unspaced && (BINDS_NEXT.test(text[at - 1]) || BINDS_PREVIOUS.test(text[at])));
  return at;
}

function isKeycap(text: string, at: number): boolean {
  return text.charCodeAt(at + 1) === 0x20e3 || text.startsWith('\ufe0f\u20e3', at + 1);
}

function isFlagHalf(text: string, at: number): boolean {
  const code = text.codePointAt(at) ?? 0;
  return code >= 0x1f1e6 && code <= 0x1f1ff;
}

export function emojiEnd(text: string, at: number): number {
  if (isFlagHalf(text, at) && isFlagHalf(text, at + 2)) return clusterEnd(text, at + 2);
  do at = clusterEnd(text, at);
  while (text.charCodeAt(at - 1) === ZERO_WIDTH_JOINER && charAt(text, at) === Char.Emoji);
  return at;
}

/** The end of the UAX #29 word that starts at `start`, or `start` if none does. */
function standardEnd(text: string, start: number, joinsHangul = false): number {
  let last: Char = Char.Space;
  let isWord = false;
  for (let at = start; ; at = after(text, at)) {
    let kind = charAt(text, at);
    if (joinsHangul && kind === Char.Hangul) kind = Char.Letter;
    if (kind === Char.Letter || kind === Char.Digit) isWord = true;
    else if (kind === Char.Extend && at > start) continue;
    else if (kind !== Char.Connector && !bridges(text, at, kind, last)) return isWord ? at : start;
    last = kind;
  }
}

function bridges(text: string, at: number, kind: Char, last: Char): boolean {
  if (last !== Char.Letter && last !== Char.Digit) return false;
  const isJoiner = kind === Char.MidEither || kind === (last === Char.Letter ? Char.MidLetter : Char.MidNumber);
  return isJoiner && charAt(text, clusterEnd(text, at)) === last;
}

function plainEnd(text: string, at: number): number {
  for (; ; at = after(text, at)) {
    const kind = charAt(text, at);
    if (kind < Char.Extend || kind > Char.Symbol) return at;
  }
}
