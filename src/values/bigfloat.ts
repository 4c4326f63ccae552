// A bigfloat is held as its one canonical decimal text. Storing, comparing and converting one need no library, so every
// engine can do them. Arithmetic comes with the part `bigfloats`.

import { ExtensionPoint } from '../base/parts.js';
import { isDecimalText, MAX_INT, MIN_INT } from './numbers.js';

/** Enough significant digits to tell any two 200-bit mantissas apart. */
export const BIGFLOAT_DIGITS = 62;
/** Bounds the work of one operation: `1e99999 % 7` is a long division with that many digits. */
export const MAX_BIGFLOAT_EXPONENT = 99_999;
/** A smaller number is written with an exponent, as JavaScript writes a float. */
const MIN_PLAIN_EXPONENT = -6;
/** A number with a larger exponent is beyond every 64-bit int. */
const MAX_INT_EXPONENT = 18;

export interface BigFloatArithmetic {
  readonly name: string;
  /** Undefined when the result is too large to keep. */
  calculate(operator: '+' | '-' | '*' | '/' | '%', a: string, b: string): string | undefined;
  apply(name: 'sqrt' | 'floor' | 'ceil', a: string): string;
}

export const BIGFLOAT_ARITHMETIC = new ExtensionPoint<BigFloatArithmetic>(() => 'Arithmetic on bigfloats', {
  bigfloats: ['decimal'],
});

/** The number `sign` × d.ddd × 10 ^ `exponent`. The digits neither start nor end with 0, and zero has none. */
export interface Scientific {
  readonly sign: -1 | 0 | 1;
  readonly digits: string;
  readonly exponent: number;
}

/** Takes apart text that is known to be a decimal number. */
export function toScientific(text: string): Scientific {
  const [mantissa, power = 0] = text.replace(/^[+-]/, '').split(/e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  const all = whole + fraction;
  const start = all.search(/[^0]/);
  if (start < 0) return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return { sign: text[0] === '-' ? -1 : 1, digits: all.slice(start, end), exponent: +power + whole.length - start - 1 };
}

/** Undefined when the text is not a decimal number, or is too large or too small to keep. */
export function parseBigFloat(text: string): string | undefined {
  if (!isDecimalText(text)) return undefined;
  let number = toScientific(text);
  if (Math.abs(number.exponent) > MAX_BIGFLOAT_EXPONENT) return undefined;
  if (number.digits.length > BIGFLOAT_DIGITS) {
    const places = BIGFLOAT_DIGITS - 1 - number.exponent;
    number = toScientific(`${scaled(number, places)}e${-places}`);
  }
  return number.exponent > MAX_BIGFLOAT_EXPONENT ? undefined : format(number);
}

function format({ sign, digits, exponent }: Scientific): string {
  const minus = sign < 0 ? '-' : '';
  const pointAfter = (count: number) =>
    digits.slice(0, count).padEnd(count, '0') + (digits.length > count ? `.${digits.slice(count)}` : '');
  if (exponent < MIN_PLAIN_EXPONENT) return `${minus}${pointAfter(1)}e${exponent}`;
  if (exponent >= BIGFLOAT_DIGITS) return `${minus}${pointAfter(1)}e+${exponent}`;
  return minus + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : pointAfter(exponent + 1));
}

/** The number times 10 ^ `places`, rounded to a whole number. A half goes to the even one. */
export function scaled({ sign, digits, exponent }: Scientific, places: number): bigint {
  const count = exponent + 1 + places;
  if (count < 0) return 0n;
  const whole = BigInt(digits.slice(0, count).padEnd(count, '0'));
  const rest = digits.slice(count);
  const roundsUp = rest === '5' ? whole % 2n === 1n : rest > '5';
  return BigInt(sign) * (roundsUp ? whole + 1n : whole);
}

/** The whole part, clamped to 64 bits. */
export function truncateBigFloat(text: string): bigint {
  const { sign, digits, exponent } = toScientific(text);
  if (exponent > MAX_INT_EXPONENT) return sign < 0 ? MIN_INT : MAX_INT;
  const whole = scaled({ sign, digits: digits.slice(0, Math.max(0, exponent + 1)), exponent }, 0);
  return whole < MIN_INT ? MIN_INT : whole > MAX_INT ? MAX_INT : whole;
}

export function isWholeBigFloat(text: string): boolean {
  const { digits, exponent } = toScientific(text);
  return digits.length <= exponent + 1;
}

/** Compares a bigfloat with any number. A float counts as its shortest decimal, so the float 0.1 is the bigfloat 0.1. */
export function compareDecimals(a: string | number | bigint, b: string | number | bigint): number {
  const [left, right] = [Number(a), Number(b)];
  // Rounding to floats keeps the order, so the digits matter only when the floats are equal.
  if (left !== right) return left < right ? -1 : 1;
  if (a === Infinity || b === -Infinity) return 1;
  if (a === -Infinity || b === Infinity) return -1;
  const [x, y] = [toScientific(String(a)), toScientific(String(b))];
  const bySize = x.exponent - y.exponent || (x.digits < y.digits ? -1 : x.digits > y.digits ? 1 : 0);
  return Math.sign(x.sign - y.sign || x.sign * bySize) + 0;
}
