import { shortestFloat32 } from './numbers.js';
import { toText } from './text.js';
import type { Value } from './value.js';

/** A vector and a list are both arrays in an answer. These are the vectors. */
const vectors = /* @__PURE__ */ new WeakSet<object>();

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
      return value.value.length ? vectorOutput(value.value) : undefined;
    case 'password':
      return undefined;
    default:
      return toText(value);
  }
}

/** Whether an output is several values, and not one. */
export function isListOutput(output: unknown): output is unknown[] {
  return Array.isArray(output) && !vectors.has(output);
}

function vectorOutput(vector: Float32Array): number[] {
  const numbers = Array.from(vector, shortestFloat32);
  vectors.add(numbers);
  return numbers;
}
