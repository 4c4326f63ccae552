// The operators of `math()` on single values.

import type { GraphError } from '../../base/errors.js';
import type { Parts } from '../../base/parts.js';
import { BIGFLOAT_ARITHMETIC } from '../../values/bigfloat.js';
import { isNumeric, type NumericValue } from '../../values/compare.js';
import { describeValue } from '../../values/convert.js';
import { normalizeInt } from '../../values/numbers.js';
import type { Value, ValueOf } from '../../values/value.js';
import { invalidQuery } from '../context.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

export function toNumber({ value }: NumericValue): number {
  return Number(value);
}

/** Infinities are clamped, and what is not a number is 0. */
export function floatValue(number: number): Value {
  if (Number.isFinite(number)) return { type: 'float', value: number };
  return { type: 'float', value: Number.isNaN(number) ? 0 : Math.sign(number) * Number.MAX_VALUE };
}

export function operandMismatch(name: string, operands: readonly Value[], expected: string): GraphError {
  const found = operands.map((operand) => describeValue(operand).replace(/^The/, 'the')).join(' and ');
  return invalidQuery(`Cannot compute ${name} of ${found}: expected ${expected}.`);
}

export function calculate(operator: ArithmeticOperator, a: Value, b: Value, parts: Parts): Value {
  if ((operator === '/' || operator === '%') && isNumeric(b) && isZero(b)) {
    throw invalidQuery('Cannot divide by zero. A missing value counts as 0; guard it with cond(x == 0, 0, y / x).');
  }
  if (!isNumeric(a) || !isNumeric(b)) return calculateVectors(operator, a, b);
  if (a.type === 'int' && b.type === 'int') return calculateInts(operator, a, b);
  if (a.type !== 'bigfloat' && b.type !== 'bigfloat')
    return floatValue(apply(operator, Number(a.value), Number(b.value)));
  const value = parts.require(BIGFLOAT_ARITHMETIC, 'decimal').calculate(operator, String(a.value), String(b.value));
  if (value === undefined) throw operandMismatch(operator, [a, b], 'a result that a bigfloat can hold');
  return { type: 'bigfloat', value };
}

export function dotValues(a: Value, b: Value): Value {
  const [left, right] = sameLength('dot', a, b);
  return floatValue(left.reduce((sum, element, i) => sum + element * right[i], 0));
}

function isZero({ value }: NumericValue): boolean {
  return value === 0 || value === '0';
}

function apply(operator: ArithmeticOperator, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  return operator === '*' ? a * b : operator === '/' ? a / b : a % b;
}

function applyToBigInts(operator: ArithmeticOperator, a: bigint, b: bigint): bigint {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  return operator === '*' ? a * b : operator === '/' ? a / b : a % b;
}

function calculateInts(operator: ArithmeticOperator, a: ValueOf<'int'>, b: ValueOf<'int'>): Value {
  if (typeof a.value === 'number' && typeof b.value === 'number') {
    const quick = operator === '/' ? (a.value - (a.value % b.value)) / b.value : apply(operator, a.value, b.value);
    // Adding zero turns -0 into 0.
    if (Number.isSafeInteger(quick)) return { type: 'int', value: quick + 0 };
  }
  const value = normalizeInt(applyToBigInts(operator, BigInt(a.value), BigInt(b.value)));
  if (value === undefined) throw operandMismatch(operator, [a, b], 'a result within 64 bits. Make one operand a float');
  return { type: 'int', value };
}

function calculateVectors(operator: ArithmeticOperator, a: Value, b: Value): Value {
  if ((operator === '+' || operator === '-') && (a.type === 'float32vector' || b.type === 'float32vector')) {
    const [left, right] = sameLength(operator, a, b);
    return vector(left, (element, i) => apply(operator, element, right[i]));
  }
  if ((operator === '*' || operator === '/') && a.type === 'float32vector' && isNumeric(b)) {
    const factor = toNumber(b);
    return vector(a.value, (element) => apply(operator, element, factor));
  }
  if (operator === '*' && isNumeric(a) && b.type === 'float32vector') return calculateVectors(operator, b, a);
  throw operandMismatch(operator, [a, b], operator === '*' ? 'numbers, or a vector and a number' : 'numbers');
}

function vector(elements: Float32Array, change: (element: number, i: number) => number): Value {
  const value = elements.map(change);
  if (!value.every(Number.isFinite)) throw invalidQuery('A vector in math() has grown beyond what float32 can hold.');
  return { type: 'float32vector', value };
}

function sameLength(name: string, a: Value, b: Value): [Float32Array, Float32Array] {
  if (a.type === 'float32vector' && b.type === 'float32vector' && a.value.length === b.value.length) {
    return [a.value, b.value];
  }
  throw operandMismatch(name, [a, b], 'two vectors of the same length');
}
