import { compareDecimals } from './bigfloat.js';
import { TYPE_IDS } from './codec.js';
import { toText } from './text.js';
import type { Value, ValueOf, ValueType } from './value.js';

const HIGH_UNIT = /[\ud800-\uffff]/;

export type NumericValue = ValueOf<'int' | 'float' | 'bigfloat'>;

/** Whether `lt`, `gt` and sorting mean anything for the type. */
export function isOrdered(type: ValueType): boolean {
  return kindOf(type) === 'int' || kindOf(type) === 'string' || type === 'datetime';
}

/**
 * Negative when `a` comes first. Numbers compare across their types, text by code point, datetimes by instant, and
 * false is before true. Values that have no order get an arbitrary but steady one, so any list can be sorted.
 */
export function compareValues(a: Value, b: Value): number {
  if (isText(a) && isText(b)) return compareText(a.value, b.value);
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (a.type === 'datetime' && b.type === 'datetime') {
    return a.value.seconds - b.value.seconds || a.value.nanos - b.value.nanos;
  }
  if (a.type === 'uid' && b.type === 'uid') return a.value - b.value;
  return TYPE_IDS[kindOf(a.type)] - TYPE_IDS[kindOf(b.type)] || compareText(toText(a), toText(b));
}

/** The int 1 is the float 1, and one instant is the same in every time zone. */
export function sameValue(a: Value, b: Value): boolean {
  return isText(a) && isText(b) ? a.value === b.value : compareValues(a, b) === 0;
}

/** A key for a `Map`: two keys are equal exactly when the values have one type and are the same value. */
export function valueKey(value: Value): string {
  const tag = String.fromCharCode(TYPE_IDS[value.type]);
  if (value.type === 'float') return `${tag}${value.value}`;
  if (value.type === 'datetime') return `${tag}${value.value.seconds}.${value.value.nanos}`;
  return tag + toText(value);
}

/** Code point order, which is also the order of UTF-8 bytes. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const left = a.charCodeAt(i);
    const right = b.charCodeAt(i);
    if (left !== right) return codePointRank(left) - codePointRank(right);
  }
  return a.length - b.length;
}

/** Respells a text so that `<` compares it by code point. */
export function inCodePointOrder(text: string): string {
  if (!HIGH_UNIT.test(text)) return text;
  return text.replace(/[\ud800-\uffff]/g, (unit) => String.fromCharCode(codePointRank(unit.charCodeAt(0))));
}

/** Moves the surrogates above all other code units, where the code points that they spell belong. */
function codePointRank(unit: number): number {
  return unit < 0xd800 ? unit : unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

function compareNumbers(a: NumericValue, b: NumericValue): number {
  if (a.type === 'bigfloat' || b.type === 'bigfloat') return compareDecimals(a.value, b.value);
  return a.value < b.value ? -1 : a.value > b.value ? 1 : 0;
}

export function isText(value: Value): value is ValueOf<'string' | 'default'> {
  return value.type === 'string' || value.type === 'default';
}

export function isNumeric(value: Value): value is NumericValue {
  return isNumericType(value.type);
}

export function isNumericType(type: ValueType): boolean {
  return type === 'int' || type === 'float' || type === 'bigfloat';
}

/** One name for the types that compare with each other. */
function kindOf(type: ValueType): ValueType {
  return type === 'float' || type === 'bigfloat' ? 'int' : type === 'default' ? 'string' : type;
}
