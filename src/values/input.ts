import { isDate, isFloat32Array, isUint8Array } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { fromUnixTime } from './datetime.js';
import { looksLikeGeometry, parseGeometry } from './geo/parse.js';
import { normalizeInt } from './numbers.js';
import type { Value } from './value.js';
import { firstNonFinite } from './vectors.js';

/**
 * A JavaScript value as one of ours: a number is an int when it is a safe integer. Undefined for whatever is not a
 * value, such as an array or a node. Throws `invalid-value` for a value that cannot be stored, such as NaN.
 */
export function fromJs(input: unknown): Value | undefined {
  switch (typeof input) {
    case 'string':
      return { type: 'string', value: input };
    case 'number':
      if (Number.isSafeInteger(input)) return { type: 'int', value: input + 0 };
      return Number.isNaN(input)
        ? refuse('NaN cannot be stored. Leave the value out.')
        : { type: 'float', value: input };
    case 'boolean':
      return { type: 'bool', value: input };
    case 'bigint': {
      const value = normalizeInt(input) ?? refuse(`${input} needs more than 64 bits. Give it to a bigfloat as text.`);
      return { type: 'int', value };
    }
    case 'object':
      return input ? fromObject(input) : undefined;
    default:
      return undefined;
  }
}

/** The time of a `Date` as a datetime. */
export function fromMilliseconds(time: number): Value {
  const seconds = Math.floor(time / 1000);
  const value = fromUnixTime(seconds, Math.floor(time - seconds * 1000) * 1e6);
  return { type: 'datetime', value: value ?? refuse('A Date must be valid, and in the years 0000 to 9999.') };
}

function fromObject(input: object): Value | undefined {
  if (isDate(input)) return fromMilliseconds(input.getTime());
  if (isUint8Array(input)) return { type: 'binary', value: input };
  if (isFloat32Array(input)) {
    const at = firstNonFinite(input);
    if (at >= 0) refuse(`A vector holds finite numbers only, but element ${at} is ${input[at]}.`);
    return { type: 'float32vector', value: input };
  }
  return looksLikeGeometry(input) ? { type: 'geo', value: parseGeometry(input) } : undefined;
}

function refuse(message: string): never {
  throw new GraphError('invalid-value', message);
}
