// Conversion to and from `binary`: numbers and vectors are little-endian, geo is WKB, and the rest is its text.

import { fromWkb, toWkb } from './geo/codec.js';
import { normalizeInt } from './numbers.js';
import { isPasswordHash } from './password.js';
import { geometryOrNothing, TEXT_PARSERS, toText } from './text.js';
import type { Value, ValueType } from './value.js';
import { vectorBytes, vectorOf } from './vectors.js';

export function toBinary(value: Value): Uint8Array {
  switch (value.type) {
    case 'int':
      return new Uint8Array(BigInt64Array.of(BigInt(value.value)).buffer);
    case 'float':
      return new Uint8Array(Float64Array.of(value.value).buffer);
    case 'bool':
      return Uint8Array.of(value.value ? 1 : 0);
    case 'float32vector':
      return vectorBytes(value.value).slice();
    case 'geo':
      return toWkb(value.value);
    default:
      return new TextEncoder().encode(toText(value));
  }
}

/** Undefined when the bytes are not those of a valid value of that type. */
export function fromBinary(bytes: Uint8Array, type: ValueType): Value['value'] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  switch (type) {
    case 'int':
      return bytes.length === 8 ? normalizeInt(view.getBigInt64(0, true)) : undefined;
    case 'float':
      return bytes.length === 8 && !Number.isNaN(view.getFloat64(0, true)) ? view.getFloat64(0, true) : undefined;
    case 'bool':
      return bytes.length === 1 && bytes[0] < 2 ? bytes[0] === 1 : undefined;
    case 'float32vector': {
      const vector = bytes.length % 4 ? undefined : vectorOf(bytes);
      return vector?.every(Number.isFinite) ? vector : undefined;
    }
    case 'geo':
      return geometryOrNothing(() => fromWkb(bytes));
    default: {
      const text = utf8OrNothing(bytes);
      if (text === undefined) return undefined;
      return type !== 'password' ? TEXT_PARSERS[type](text) : isPasswordHash(text) ? text : undefined;
    }
  }
}

function utf8OrNothing(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
