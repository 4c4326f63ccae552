// The tokens of the scalar indexes. Each index is one run, from a token to the nodes that have such a value. Tokens
// compare by code unit, and all but `hash` are in the order of their values. A digit is a unit below 128, which is
// stored as one byte. A `sha256` index has the tokens of `hash`. Only the first 256 units of a token are stored.
//
//   exact    := the text, with surrogates moved above all other units
//   collated := the text's key, from values/collation.ts
//   hash     := the text, if it has at most 24 units and does not start with NUL  |  NUL digit{8}
//   int      := (64 + n) digit{n} for 0 and up  |  (63 - n) digit{n} below, where the digits are inverted ones of -1 - value
//   float    := digit{0..10}: the IEEE bits, sign flipped if positive and all flipped if negative, without trailing zeros
//   bigfloat := "1" for zero  |  "2" int(exponent) decimals  |  "0" int(-exponent) (9 - decimal)* ":"
//   bool     := "0" | "1"
//   datetime := int(2 * milliseconds since 1970)  |  int(2 * milliseconds + 1) digit{3}, for the nanoseconds left over

import { toScientific } from '../../values/bigfloat.js';
import type { DateTime } from '../../values/value.js';

const MAX_UNHASHED_LENGTH = 24;

export function isHashed(token: string): boolean {
  return token.charCodeAt(0) === 0;
}

/** Hits are checked against the values, so the hash has to be quick and even, but need not resist collisions. */
export function hashToken(text: string): string {
  if (text.length <= MAX_UNHASHED_LENGTH && !isHashed(text)) return text;
  let a = 0x811c9dc5;
  let b = text.length;
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x9e3779b1);
    a ^= a >>> 15;
    b = Math.imul(b ^ a, 0x85ebca6b);
    b ^= b >>> 13;
  }
  return `\0${fourDigits(a)}${fourDigits(b)}`;
}

/** The low 28 bits. */
function fourDigits(bits: number): string {
  return String.fromCharCode((bits >>> 21) & 127, (bits >>> 14) & 127, (bits >>> 7) & 127, bits & 127);
}

/** An array for the units of each length of token. Reusing them halves the time that a token takes. */
const unitsByLength: number[][] = [];

export function intToken(int: number | bigint): string {
  const flip = int < 0 ? 127 : 0;
  if (typeof int === 'bigint') {
    const digits: number[] = [];
    for (let rest = flip ? -1n - int : int; rest > 0n; rest >>= 7n) digits.push(Number(rest & 127n) ^ flip);
    return String.fromCharCode((64 + digits.length) ^ flip, ...digits.reverse());
  }
  let rest = flip ? -1 - int : int;
  let length = 0;
  for (let limit = 1; rest >= limit; limit *= 128) length++;
  const units = (unitsByLength[length] ??= Array.from({ length: length + 1 }, () => 0));
  units[0] = (64 + length) ^ flip;
  for (let at = length; at > 0; at--, rest = Math.floor(rest / 128)) units[at] = (rest & 127) ^ flip;
  return String.fromCharCode.apply(null, units);
}

/** Where the int token that starts at `from` ends. */
export function intTokenEnd(key: string, from: number): number {
  const first = key.charCodeAt(from);
  return from + 1 + (first >= 64 ? first - 64 : 63 - first);
}

export function instantToken({ seconds, nanos }: DateTime): string {
  const beyondMillis = nanos % 1e6;
  const twiceMillis = 2 * (seconds * 1000 + (nanos - beyondMillis) / 1e6);
  return beyondMillis ? intToken(twiceMillis + 1) + fourDigits(beyondMillis).slice(1) : intToken(twiceMillis);
}

/** Where the datetime token that starts at `from` ends. An odd int says that three more digits follow. */
export function instantTokenEnd(key: string, from: number): number {
  const end = intTokenEnd(key, from);
  return key.charCodeAt(end - 1) & 1 ? end + 3 : end;
}

let floatBits: DataView | undefined;

export function floatToken(float: number): string {
  const bits = (floatBits ??= new DataView(new ArrayBuffer(8)));
  // Adding zero turns -0 into 0.
  bits.setFloat64(0, float + 0);
  const high = bits.getInt32(0) ^ (float < 0 ? -1 : 1 << 31);
  const low = bits.getInt32(4) ^ (float < 0 ? -1 : 0);
  const token = fourDigits(high >>> 4) + fourDigits((high << 24) | (low >>> 8)) + fourDigits(low << 20);
  let length = token.length;
  while (length > 0 && token.charCodeAt(length - 1) === 0) length--;
  return token.slice(0, length);
}

export function bigFloatToken(number: string): string {
  const { sign, digits, exponent } = toScientific(number);
  if (sign === 0) return '1';
  if (sign > 0) return `2${intToken(exponent)}${digits}`;
  return `0${intToken(-exponent)}${digits.replace(/\d/g, (decimal) => String(9 - Number(decimal)))}:`;
}
