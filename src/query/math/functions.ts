// The functions and comparisons of `math()` on single values.

import type { Parts } from '../../base/parts.js';
import { BIGFLOAT_ARITHMETIC } from '../../values/bigfloat.js';
import { compareValues, isNumeric, isOrdered } from '../../values/compare.js';
import { tryConvert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { calculate, dotValues, floatValue, operandMismatch, toNumber } from './arithmetic.js';

type Unary = (a: Value, parts: Parts, now: number) => Value;
export type Binary = (a: Value, b: Value, parts: Parts) => Value;

export const UNARY: Readonly<Record<string, Unary>> = {
  '-': (a, parts) => calculate('*', a, { type: 'int', value: -1 }, parts),
  floor: (a, parts) => round('floor', a, parts),
  ceil: (a, parts) => round('ceil', a, parts),
  exp: (a) => floatValue(Math.exp(number('exp', a))),
  ln: (a) => floatValue(Math.log(notNegative('ln', a))),
  sqrt(a, parts) {
    const radicand = notNegative('sqrt', a);
    return a.type === 'bigfloat' ? ofBigFloat('sqrt', a.value, parts) : floatValue(Math.sqrt(radicand));
  },
  since(a, _parts, now) {
    if (a.type !== 'datetime') throw operandMismatch('since', [a], 'a datetime');
    return floatValue(now / 1000 - a.value.seconds - a.value.nanos / 1e9);
  },
};

export const BINARY: Readonly<Record<string, Binary>> = {
  '+': (a, b, parts) => calculate('+', a, b, parts),
  '-': (a, b, parts) => calculate('-', a, b, parts),
  '*': (a, b, parts) => calculate('*', a, b, parts),
  '/': (a, b, parts) => calculate('/', a, b, parts),
  '%': (a, b, parts) => calculate('%', a, b, parts),
  dot: dotValues,
  min: (a, b) => (compareOrdered('min', a, b) <= 0 ? widened(a, b) : widened(b, a)),
  max: (a, b) => (compareOrdered('max', a, b) >= 0 ? widened(a, b) : widened(b, a)),
  pow(a, b) {
    const power = number('pow', a) ** number('pow', b);
    if (Number.isNaN(power)) throw operandMismatch('pow', [a, b], 'a whole power for a negative number');
    return floatValue(power);
  },
  logbase(a, b) {
    const base = notNegative('logbase', b);
    if (base === 1) throw operandMismatch('logbase', [a, b], 'a base other than 1');
    return floatValue(Math.log(notNegative('logbase', a)) / Math.log(base));
  },
};

export const MATH_COMPARISONS: Readonly<Record<string, Binary>> = {
  '<': (a, b) => bool(compareOrdered('<', a, b) < 0),
  '<=': (a, b) => bool(compareOrdered('<=', a, b) <= 0),
  '>': (a, b) => bool(compareOrdered('>', a, b) > 0),
  '>=': (a, b) => bool(compareOrdered('>=', a, b) >= 0),
  '==': (a, b) => bool(equal('==', a, b)),
  '!=': (a, b) => bool(!equal('!=', a, b)),
};

/** Refuses two values that have no order between them. */
export function compareOrdered(name: string, a: Value, b: Value): number {
  const comparable = isNumeric(a) === isNumeric(b) && (a.type === 'datetime') === (b.type === 'datetime');
  if (comparable && isOrdered(a.type) && isOrdered(b.type)) return compareValues(a, b);
  throw operandMismatch(name, [a, b], 'two numbers, two texts or two datetimes');
}

function equal(name: string, a: Value, b: Value): boolean {
  return a.type === 'bool' && b.type === 'bool' ? a.value === b.value : compareOrdered(name, a, b) === 0;
}

function bool(value: boolean): Value {
  return { type: 'bool', value };
}

/** A number in the wider of its own type and another's. */
function widened(value: Value, other: Value): Value {
  const widens = other.type === 'bigfloat' || (other.type === 'float' && value.type === 'int');
  return (widens && tryConvert(value, other.type)) || value;
}

function number(name: string, a: Value): number {
  if (!isNumeric(a)) throw operandMismatch(name, [a], 'a number');
  return toNumber(a);
}

function notNegative(name: string, a: Value): number {
  const result = number(name, a);
  if (result < 0 || (a.type === 'bigfloat' && a.value.startsWith('-')))
    throw operandMismatch(name, [a], 'no negative number');
  return result;
}

function round(name: 'floor' | 'ceil', a: Value, parts: Parts): Value {
  if (a.type === 'bigfloat') return ofBigFloat(name, a.value, parts);
  return a.type === 'int' ? a : floatValue(Math[name](number(name, a)) + 0);
}

function ofBigFloat(name: 'sqrt' | 'floor' | 'ceil', a: string, parts: Parts): Value {
  return { type: 'bigfloat', value: parts.require(BIGFLOAT_ARITHMETIC, 'decimal').apply(name, a) };
}
