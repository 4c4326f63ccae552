// Copies an input when the call is made. The caller may then change it, and a framework's proxies, which cannot cross
// to a worker, are left behind. As in JSON, an object that appears in several places is copied to each.

import { GraphError } from './errors.js';
import { MAX_DEPTH } from './limits.js';

/** One level that the `depth` limit counts is an object and an array here, and a request adds some of its own. */
const MAX_NESTING = 2 * MAX_DEPTH + 20;
const MAX_PATH_SHOWN = 200;

/** Thrown at a value that cannot be copied. It gathers the way there while unwinding, so success pays nothing. */
class Refusal {
  readonly steps: { parent: object; key: string | number }[] = [];
  /** Without `found`, the input nests too deeply. */
  constructor(readonly found?: string) {}
}

/** The built-in class of a value, such as `Date`. Unlike `instanceof`, it holds across frames and test sandboxes. */
export function classOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A deep copy made of plain objects, arrays, primitives, `Date`, `Uint8Array` and `Float32Array`. */
export function toPlain<T>(input: T, name: string): T {
  try {
    return copy(input, 0) as T;
  } catch (error) {
    throw error instanceof Refusal ? explain(error, name) : error;
  }
}

/** Whether it is made only of what JSON holds as it is. A member may be undefined. */
export function isJson(value: unknown, depth = 0): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== 'object') return typeof value === 'string' || typeof value === 'boolean';
  if (value === null) return true;
  if (depth > MAX_NESTING) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isJson(value[i], depth + 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value) {
    const member = (value as Record<string, unknown>)[key];
    if (typeof member !== 'string' && member !== undefined && !isJson(member, depth + 1)) return false;
  }
  return true;
}

function copy(value: unknown, depth: number): unknown {
  if (typeof value !== 'object') {
    if (typeof value === 'function' || typeof value === 'symbol') throw new Refusal(typeof value);
    return value;
  }
  if (value === null) return null;
  if (depth > MAX_NESTING) throw new Refusal();
  if (Array.isArray(value)) return copyArray(value, depth + 1);
  return Object.getPrototypeOf(value) === Object.prototype ? copyObject(value, depth + 1) : copyInstance(value, depth);
}

function copyArray(array: readonly unknown[], depth: number): unknown[] {
  const result = Array.from(array);
  let i = 0;
  try {
    for (; i < result.length; i++) result[i] = copy(result[i], depth);
  } catch (error) {
    throw through(error, array, i);
  }
  return result;
}

function copyObject(object: object, depth: number): object {
  // Spreading keeps the object's shape, and makes a key named `__proto__` an own member that is safe to assign.
  const result: Record<string, unknown> = { ...object };
  let key = '';
  try {
    for (key in result) {
      const value = result[key];
      if (typeof value !== 'string' && typeof value !== 'number') result[key] = copy(value, depth);
    }
  } catch (error) {
    throw through(error, object, key);
  }
  return result;
}

function copyInstance(value: object, depth: number): unknown {
  const kind = classOf(value);
  if (kind === 'Date') return new Date((value as Date).getTime());
  if (kind === 'Uint8Array') return new Uint8Array(value as Uint8Array);
  if (kind === 'ArrayBuffer') return new Uint8Array((value as ArrayBuffer).slice(0));
  if (kind === 'Float32Array') return new Float32Array(value as Float32Array);
  if (kind === 'Float64Array') return Array.from(value as Float64Array);
  if ('toJSON' in value && typeof value.toJSON === 'function') return copy(value.toJSON(), depth + 1);
  // A Map, a Promise or a Blob has no members of its own, and would be stored as an empty node.
  if (kind !== 'Object') throw new Refusal(kind);
  return copyObject(value, depth + 1);
}

function through(error: unknown, parent: object, key: string | number): unknown {
  if (error instanceof Refusal) error.steps.unshift({ parent, key });
  return error;
}

function explain({ steps, found }: Refusal, name: string): GraphError {
  const paths = new Map<object, string>();
  let path = name;
  for (const { parent, key } of steps) {
    const earlier = paths.get(parent);
    if (earlier !== undefined) {
      const advice = 'Refer to that node by uid, such as { uid: "_:a" }.';
      return new GraphError('invalid-argument', `${path} leads back to ${earlier}, which is a cycle. ${advice}`);
    }
    paths.set(parent, path);
    path += typeof key === 'number' ? `[${key}]` : `.${key}`;
  }
  if (found === undefined) {
    const message = `${path.slice(0, MAX_PATH_SHOWN)}… nests too deeply: the depth limit is at most ${MAX_DEPTH}.`;
    return new GraphError('limit-exceeded', `${message} Refer to nodes by uid.`);
  }
  const advice = 'Use JSON values, bigint, Date, Uint8Array or Float32Array.';
  return new GraphError('invalid-argument', `${path} is of type ${found}, which is not data. ${advice}`);
}
