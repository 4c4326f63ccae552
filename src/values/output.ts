import { shortestFloat32 } from './numbers.js';
import { toText } from './text.js';
import type { Value } from './value.js';

/** A value as it stands in an answer. Undefined for what is left out: passwords, infinities and empty vectors. */
export function toOutput(value: Value): unknown {
  switch (value.type) {
    case 'string':
    case 'default':
    case 'int':
    case 'bool':
      return value.value;
    case 'float':
      return Number.isFinite(value.value) ? value.value : undefined;
    case 'geo':
      return value.value;
    case 'float32vector':
      return value.value.length ? Array.from(value.value, shortestFloat32) : undefined;
    case 'password':
      return undefined;
    default:
      return toText(value);
  }
}
