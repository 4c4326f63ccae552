// The order of a `@collate` predicate. Keys are stored in indexes, so they must never depend on `Intl` or on a locale,
// and any change to them needs a higher COLLATION_VERSION.

import { compareValues, inCodePointOrder } from './compare.js';
import type { Value } from './value.js';

export const COLLATION_VERSION = 1;

const ASCII = /^[\0-\x7f]*$/; // oxlint-disable-line no-control-regex
/** In Cyrillic a mark makes another letter, as in `й`, except in `ё`. */
const ACCENTS = /([^\u0400-\u04ff]|е)[\u0300-\u036f]+/g;
const HEBREW_AND_ARABIC_VOWELS = /[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0652\u0670]/g;

/** Letters that Unicode does not split into a base and an accent, and where a dictionary puts them. */
// prettier-ignore
const SORTS_AS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th', ø: 'o', ł: 'l', đ: 'd', ð: 'd', ħ: 'h', ŧ: 't', ŋ: 'n', ı: 'i', ς: 'σ',
};
const UNSPLIT_LETTER = /[ßæœþøłđðħŧŋıς]/g;

/** Keys compare with `<`. They ignore case and accents, and order each sequence of digits as a number. */
export function collationKey(text: string): string {
  return (ASCII.test(text) ? text.toLowerCase() : folded(text)).replace(/\d+/g, numberKey);
}

/** How the values of a predicate are ordered. Under `@collate`, values that are not equal may tie. */
export function comparatorOf(predicate: { readonly collate?: true }): (a: Value, b: Value) => number {
  return predicate.collate ? compareCollated : compareValues;
}

function compareCollated(a: Value, b: Value): number {
  if (a.type !== 'string' || b.type !== 'string') return compareValues(a, b);
  const left = collationKey(a.value);
  const right = collationKey(b.value);
  return left < right ? -1 : left > right ? 1 : 0;
}

function folded(text: string): string {
  const bare = text.normalize('NFKD').toLowerCase().replace(ACCENTS, '$1').replace(HEBREW_AND_ARABIC_VOWELS, '');
  return inCodePointOrder(bare.replace(UNSPLIT_LETTER, (letter) => SORTS_AS[letter]).normalize('NFC'));
}

/** A longer number is a greater one, so its length comes first, and before that the length of its length. */
function numberKey(digits: string): string {
  const number = digits[0] === '0' ? digits.replace(/^0+/, '') : digits;
  const length = String(number.length);
  return `${length.length}${length}${number}`;
}

/** Making a collator takes far longer than a small sort, and an app uses one or two. */
let lastCollation: { readonly tag: string; readonly collator: Intl.Collator } | undefined;

/** Compares texts as a locale does. */
export function localeOrder(tag: string): (a: Value, b: Value) => number {
  if (lastCollation?.tag !== tag) lastCollation = { tag, collator: collatorFor(tag) };
  const { collator } = lastCollation;
  return (a, b) => (a.type === 'string' && b.type === 'string' ? collator.compare(a.value, b.value) : 0);
}

function collatorFor(tag: string): Intl.Collator {
  try {
    // English has the root order, and keeps an unknown language from falling back on the device's.
    return new Intl.Collator([tag, 'en']);
  } catch {
    return new Intl.Collator('en');
  }
}
