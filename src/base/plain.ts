// Copies an input when the call is made. The caller may then change it, and a framework's proxies, which cannot cross
// to a worker, are left behind. As in JSON, an object that appears in several places is copied to each.

import { GraphError } from './errors.js';
import { MAX_DEPTH } from './limits.js';

/** One level that the `depth` limit counts is an object and an array here, and a request adds some of its own. */
const MAX_NESTING = 2 * MAX_DEPTH + 20;
const MAX_PATH_SHOWN = 200;

/** The built-in class of a value, such as `Date`. Unlike `instanceof`, it holds across frames and test sandboxes. */
export function classOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A deep copy made of plain objects, arrays, primitives, `Date`, `Uint8Array` and `Float32Array`. */
export function toPlain<T>(input: T, name: string): T {
  return copy(input, [name]) as T;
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

/** The way to a value: the name of the input, then each parent and the key that leads on from it. */
type Trail = unknown[];

function copy(value: unknown, trail: Trail): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') throw refusal(trail, typeof value);
  if (typeof value !== 'object' || value === null) return value;
  if (trail.length > 2 * MAX_NESTING) throw refusal(trail);
  if (Array.isArray(value)) {
    const items: unknown[] = [];
    for (let i = 0; i < value.length; i++) items.push(copyMember(value, i, value[i], trail));
    return items;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) {
    const kind = classOf(value);
    if (kind === 'Date') return new Date(value as Date);
    if (kind === 'Uint8Array') return new Uint8Array(value as Uint8Array);
    if (kind === 'ArrayBuffer') return new Uint8Array((value as ArrayBuffer).slice(0));
    if (kind === 'Float32Array') return new Float32Array(value as Float32Array);
    if (kind === 'Float64Array') return [...(value as Float64Array)];
    if ('toJSON' in value && typeof value.toJSON === 'function')
      return copyMember(value, 'toJSON()', value.toJSON(), trail);
    // A Map, a Promise or a Blob has no members of its own, and would be stored as an empty node.
    if (kind !== 'Object') throw refusal(trail, kind);
  }
  // Spreading keeps the object's shape, and makes a key named `__proto__` an own member that is safe to assign.
  const result: Record<string, unknown> = { ...value };
  for (const key in result) {
    const member = result[key];
    if (typeof member !== 'string' && typeof member !== 'number') result[key] = copyMember(value, key, member, trail);
  }
  return result;
}

function copyMember(parent: object, key: string | number, member: unknown, trail: Trail): unknown {
  if (typeof member === 'string' || typeof member === 'number') return member;
  trail.push(parent, key);
  const result = copy(member, trail);
  trail.pop();
  trail.pop();
  return result;
}

/** Without `found`, the input nests too deeply. */
function refusal(trail: Trail, found?: string): GraphError {
  const paths = new Map<unknown, string>();
  let path = trail[0] as string;
  for (let i = 1; i < trail.length; i += 2) {
    const earlier = paths.get(trail[i]);
    if (earlier) {
      const advice = 'Refer to that node by uid, such as { uid: "_:a" }.';
      return new GraphError('invalid-argument', `${path} leads back to ${earlier}, which is a cycle. ${advice}`);
    }
    paths.set(trail[i], path);
    const key = trail[i + 1] as string | number;
    path += typeof key === 'number' ? `[${key}]` : `.${key}`;
  }
  if (!found) {
    const message = `${path.slice(0, MAX_PATH_SHOWN)}… nests too deeply: the depth limit is at most ${MAX_DEPTH}.`;
    return new GraphError('limit-exceeded', `${message} Refer to nodes by uid.`);
  }
  const advice = 'Use JSON values, bigint, Date, Uint8Array or Float32Array.';
  return new GraphError('invalid-argument', `${path} is of type ${found}, which is not data. ${advice}`);
}
