// The objects of a JSON mutation as text that Dgraph reads the way that they were meant.

import { isDate, isFloat32Array, isUint8Array } from '../../base/built-ins.js';
import { GraphError } from '../../base/errors.js';
import { toBase64 } from '../../values/base64.js';
import { formatVector } from '../../values/numbers.js';
import { unsupported } from '../unsupported.js';

const REFERENCE = /^(?:uid|val)\((.*)\)$/s;

export class JsonWriter {
  /** The variables that the objects refer to. */
  readonly references = new Set<string>();
  /** The predicates that were given an array of numbers, which is a list unless they are among `vectors`. */
  readonly numberArrays = new Set<string>();

  constructor(
    private readonly defined: ReadonlySet<string>,
    private readonly vectors?: ReadonlySet<string>,
  ) {}

  /** `key` is the member that holds the value. */
  write(value: unknown, key: string, deleting: boolean): string {
    if (deleting && (value === '' || value === false) && !key.includes('|')) {
      const what = `deleting ${JSON.stringify(value)} in JSON: it would delete every value of ${key}`;
      throw unsupported(what, 'Use delNquads.');
    }
    if (typeof value === 'string') return this.writeText(value, key);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'number' && !Number.isFinite(value)) throw notStorable(key, String(value));
    if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
    if (isDate(value)) {
      if (Number.isNaN(value.getTime())) throw notStorable(key, 'an invalid Date');
      return JSON.stringify(value);
    }
    if (isUint8Array(value)) return `"${toBase64(value)}"`;
    if (isFloat32Array(value)) {
      if (!value.every(Number.isFinite)) throw notStorable(key, 'a vector that is not finite');
      return `"${formatVector(value)}"`;
    }
    return Array.isArray(value) ? this.writeArray(value, key, deleting) : this.writeObject(value, deleting);
  }

  private writeText(text: string, key: string): string {
    const variable = key.includes('|') ? undefined : REFERENCE.exec(text)?.[1].trim();
    if (variable !== undefined) {
      if (key !== 'uid' && !this.defined.has(variable)) {
        const what = `the text ${JSON.stringify(text)} in JSON: it would read it as a variable`;
        throw unsupported(what, `Write ${key} with setNquads.`);
      }
      this.references.add(variable);
    }
    return JSON.stringify(text);
  }

  private writeArray(items: unknown[], key: string, deleting: boolean): string {
    if (items.length && items.every((item) => typeof item === 'number')) {
      if (this.vectors?.has(key)) return this.write(Float32Array.from(items), key, deleting);
      this.numberArrays.add(key);
    }
    return `[${items.map((item) => this.write(item, key, deleting)).join()}]`;
  }

  private writeObject(object: object, deleting: boolean): string {
    const entries = Object.entries(object).filter(([, value]) => value !== undefined);
    if (entries.length === 2 && 'type' in object && 'coordinates' in object) return JSON.stringify(object);
    if (entries.some(([key]) => key === 'namespace')) {
      throw unsupported('a predicate named namespace in JSON: it would drop it', 'Write it with setNquads.');
    }
    return `{${entries.map(([key, value]) => `${JSON.stringify(key)}:${this.write(value, key, deleting)}`).join()}}`;
  }
}

function notStorable(key: string, what: string): GraphError {
  return new GraphError('invalid-value', `${key}: ${what} cannot be stored.`);
}
