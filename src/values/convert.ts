// Dgraph's table of conversions between types.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { fromBase64 } from './base64.js';
import { parseBigFloat, scaled, toScientific, truncateBigFloat } from './bigfloat.js';
import { fromBinary, toBinary } from './binary.js';
import { isText } from './compare.js';
import { fromUnixTime } from './datetime.js';
import { parseGeometry } from './geo/parse.js';
import { normalizeInt } from './numbers.js';
import { hashPassword, isPasswordHash } from './password.js';
import { TEXT_PARSERS, toText } from './text.js';
import type { DateTime, Value, ValueType } from './value.js';

export { toText };

/** What a value holds, or undefined where the table has no conversion. */
type Converted = Value['value'] | undefined;

/** What each type accepts, in words that finish "expected …". */
const EXPECTED: Readonly<Record<ValueType, string>> = {
  default: 'text, a number, a bool, a datetime or a geometry',
  string: 'text',
  int: 'a whole number of at most 64 bits',
  float: 'a number such as 2.5 or 1e-3',
  bigfloat: 'a finite decimal number',
  bool: 'true or false',
  datetime: 'a date such as 2031-04-09 or 2031-04-09T07:05:00+02:00',
  geo: 'a GeoJSON geometry',
  password: 'text of 6 to 72 bytes',
  float32vector: 'finite numbers such as "[0.5, -2]"',
  binary: 'bytes',
  uid: 'a node, not a value',
};

const QUOTED_LENGTH = 60;
const NANOS_PER_SECOND = 1_000_000_000n;

/**
 * The value in another type. A fraction becomes an int by truncation. Text becomes a password by hashing, and only
 * for a caller that is going to store it, which gives the engine's `parts`.
 */
export function convert(value: Value, type: ValueType, parts?: Parts): Value {
  const converted = tryConvert(value, type, parts);
  if (converted) return converted;
  // The geometry parser knows the reason.
  if (type === 'geo' && isText(value)) parseGeometry(value.value);
  const what = type === 'password' ? 'This value' : describeValue(value);
  throw new GraphError('invalid-value', `${what} does not convert to ${type}: expected ${EXPECTED[type]}.`);
}

export function tryConvert(value: Value, type: ValueType, parts?: Parts): Value | undefined {
  if (value.type === type) return value;
  const isHashed = type === 'password' && parts && isText(value);
  const converted = isHashed ? hashPassword(value.value, parts) : contentAs(value, type);
  return converted === undefined ? undefined : ({ type, value: converted } as Value);
}

/** Text, such as a function's argument, as a value of that type. */
export function fromText(text: string, type: ValueType): Value {
  return convert({ type: 'string', value: text }, type);
}

/** The inverse of `toText`: like `fromText`, but binary is base64 and a password is already a hash. */
export function fromLiteral(text: string, type: ValueType): Value {
  if (type === 'password') {
    if (isPasswordHash(text)) return { type, value: text };
    throw new GraphError('invalid-value', 'A password literal must be a bcrypt hash. Give plain text no datatype.');
  }
  if (type !== 'binary') return fromText(text, type);
  const value = fromBase64(text);
  if (value) return { type, value };
  throw new GraphError('invalid-value', `${describeValue({ type: 'string', value: text })} is not base64.`);
}

/** A value as the start of a sentence in a message: `The int 42`. It is cut short, and never shows a hash. */
export function describeValue(value: Value): string {
  if (value.type === 'password') return 'A password';
  const text = toText(value);
  const shown = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  return isText(value) ? `The text ${JSON.stringify(shown)}` : `The ${value.type} ${shown}`;
}

function contentAs(from: Value, type: ValueType): Converted {
  if (from.type === 'uid' || type === 'uid') return undefined;
  if (isText(from)) return TEXT_PARSERS[type](from.value);
  if (from.type === 'binary') return fromBinary(from.value, type);
  if (type === 'binary') return toBinary(from);
  if (type === 'string') return toText(from);
  if (type === 'default') return from.type === 'password' || from.type === 'float32vector' ? undefined : toText(from);
  switch (from.type) {
    case 'int':
    case 'float':
      return numberAs(from.value, type);
    case 'bool':
      return type === 'datetime' ? undefined : numberAs(from.value ? 1 : 0, type);
    case 'bigfloat':
      return bigFloatAs(from.value, type);
    case 'datetime':
      return dateTimeAs(from.value, type);
    default:
      return undefined;
  }
}

function numberAs(number: number | bigint, type: ValueType): Converted {
  const float = Number(number);
  switch (type) {
    case 'int':
      return normalizeInt(Math.trunc(float));
    case 'float':
      return float;
    case 'bool':
      return float !== 0;
    case 'bigfloat':
      return parseBigFloat(String(number));
    case 'datetime':
      return secondsAsDateTime(String(number));
    case 'float32vector':
      return Number.isFinite(Math.fround(float)) ? Float32Array.of(float) : undefined;
    default:
      return undefined;
  }
}

function bigFloatAs(number: string, type: ValueType): Converted {
  switch (type) {
    case 'int':
      return normalizeInt(truncateBigFloat(number));
    case 'float':
      return Number.isFinite(Number(number)) ? Number(number) : undefined;
    case 'bool':
      return number !== '0';
    case 'datetime':
      return secondsAsDateTime(number);
    default:
      return undefined;
  }
}

/** Goes by the decimal digits, since a float's own fraction would turn 1.1 into 1.100000001 or the like. */
function secondsAsDateTime(decimal: string): DateTime | undefined {
  if (!Number.isFinite(Number(decimal))) return undefined;
  const total = scaled(toScientific(decimal), 9);
  const nanos = ((total % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  return fromUnixTime(Number((total - nanos) / NANOS_PER_SECOND), Number(nanos));
}

function dateTimeAs({ seconds, nanos }: DateTime, type: ValueType): Converted {
  if (type === 'int') return seconds;
  if (type === 'float') return seconds + nanos / 1e9;
  return type === 'bigfloat' ? parseBigFloat(`${BigInt(seconds) * NANOS_PER_SECOND + BigInt(nanos)}e-9`) : undefined;
}
