// Values on their way into a field.

import { isBlob } from '../base/blobs.js';
import { isDate, isFloat32Array } from '../base/built-ins.js';
import { classOf, toPlain } from '../base/plain.js';
import { alternatives } from '../base/wording.js';
import { toBlobRef } from '../contract/blob.js';
import type { OperationValue } from '../contract/operations.js';
import { firstNonFinite } from '../values/vectors.js';
import type { Kind, ValueDeclaration } from './fields.js';
import { describe, expected, isObject, numberOf, refuseValue } from './input.js';
import { toJsonText } from './json.js';
import { runValidator } from './standard-schema.js';

/** What a value must fit. */
type ValueShape = Pick<ValueDeclaration, 'kind' | 'dimensions' | 'choices' | 'validators'> & { readonly name: string };

/** What each kind is called, and the value to store, which is undefined for an input that is not of that kind. */
type Writer = [expected: string, write: (input: unknown, at: string, field: string) => unknown];

const TEXT: Writer = ['a string', (input) => (typeof input === 'string' ? input : undefined)];

const WRITERS: Record<Kind, Writer> = {
  string: TEXT,
  password: TEXT,
  bigfloat: TEXT,
  int: ['a whole number', (input) => (Number.isSafeInteger(input) ? input : undefined)],
  int64: ['a bigint', (input) => (typeof input === 'bigint' || Number.isSafeInteger(input) ? input : undefined)],
  float: ['a finite number', (input) => (Number.isFinite(input) ? input : undefined)],
  bool: ['a boolean', (input) => (typeof input === 'boolean' ? input : undefined)],
  datetime: ['a valid Date', (input) => (classOf(input) === 'Date' ? copyDate(input as Date) : undefined)],
  binary: ['a Uint8Array', (input) => (classOf(input) === 'Uint8Array' ? new Uint8Array(input as []) : undefined)],
  vector: ['an array of finite numbers', copyVector],
  geo: ['{ lng, lat } or a GeoJSON geometry', toGeometry],
  blob: ['a Blob, a File or a reference to one', (input) => (isBlob(input) ? input : JSON.stringify(toBlobRef(input)))],
  json: ['a JSON value', (input, at, field) => (input === null ? undefined : toJsonText(input, at, field))],
};

function copyDate(date: Date): Date | undefined {
  return Number.isNaN(+date) ? undefined : new Date(+date);
}

function copyVector(input: unknown): Float32Array | undefined {
  const isVector = (Array.isArray(input) || classOf(input) === 'Float32Array') && firstNonFinite(input as []) < 0;
  return isVector ? new Float32Array(input as []) : undefined;
}

function toGeometry(input: unknown, at: string): unknown {
  if (!isObject(input)) return undefined;
  if ('lng' in input) return { type: 'Point', coordinates: positionOf(input, at) };
  const { type, coordinates } = input;
  // Any other key would make it a node.
  return type && coordinates ? { type, coordinates: toPlain(coordinates, `${at}.coordinates`) } : undefined;
}

export function positionOf(input: unknown, at: string): number[] {
  if (!isObject(input)) expected(at, '{ lng, lat }', input);
  return [numberOf(input.lng, `${at}.lng`), numberOf(input.lat, `${at}.lat`)];
}

/** One checked value for the field. */
export function toStored({ name, kind, dimensions }: ValueShape, input: unknown, at: string): OperationValue {
  const [what, write] = WRITERS[kind];
  const value = write(input, at, name) ?? refuseValue(at, `expected ${what}, not ${describe(input)}`, name, input);
  const { length } = value as Float32Array;
  if (dimensions && length !== dimensions)
    refuseValue(at, `expected ${dimensions} numbers, not ${length}`, name, input);
  return value as OperationValue;
}

/** One checked value for the field, as an operation holds it. */
export function toOperand(member: ValueShape, input: unknown, at: string): OperationValue {
  if (member.kind === 'datetime' && isDate(input) && !Number.isNaN(input.getTime())) return input.getTime();
  const { name, choices } = member;
  if (choices && !choices.includes(input as string)) {
    refuseValue(at, `expected ${alternatives(choices.map(describe))}, not ${describe(input)}`, name, input);
  }
  return toStored(member, input, at);
}

/** What the field's validators make of a value that is to be stored. One that only finds or deletes needs none. */
export function validated({ name, kind, validators }: ValueShape, input: unknown, at: string): unknown {
  // A reference stands for a file that is stored already.
  if (kind === 'blob' && toBlobRef(input)) return input;
  if (validators) for (const validator of validators) input = runValidator(validator, input, at, name);
  return input;
}

/** As `toOperand`, for a value that is to be stored. */
export function toValidOperand(member: ValueShape, input: unknown, at: string): OperationValue {
  return toOperand(member, validated(member, input, at), at);
}

/** One value for the field, as the text of a function's argument. */
export function toLiteral(member: ValueShape, input: unknown, at: string): string {
  const value = toStored(member, input, at);
  if (typeof value !== 'object') return String(value as string);
  if (isDate(value)) return value.toISOString();
  return isFloat32Array(value) ? `[${value.join()}]` : JSON.stringify(value);
}
