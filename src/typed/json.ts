// The values of `json()` fields, which are stored as JSON text.

import { describe, isObject, refuseValue } from './input.js';

/** Any JSON value. */
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A JSON value that may be read-only. A member that is undefined is left out. */
export type JsonInput =
  string | number | boolean | null | readonly JsonInput[] | { readonly [key: string]: JsonInput | undefined };

/** Far beyond any real document, and well within the stack. An object that holds itself gets here. */
const MAX_JSON_DEPTH = 500;

/** Refuses what `JSON.stringify` would change without a word, such as a `Date`, a `Map` or `NaN`. */
export function toJsonText(input: unknown, at: string, field: string): string {
  const path: string[] = [];
  const visit = (value: unknown): void => {
    if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return;
    if (path.length > MAX_JSON_DEPTH) refuseValue(at, 'it holds itself, or nests too deeply', field);
    const isArray = Array.isArray(value);
    if (!isArray && (!isObject(value) || typeof value.toJSON === 'function')) {
      const found = typeof value === 'bigint' ? 'a bigint' : describe(value);
      refuseValue(at + path.join(''), `expected a JSON value, not ${found}`, field, input);
    }
    for (const [key, member] of isArray ? value.entries() : Object.entries(value)) {
      path.push(isArray ? `[${key}]` : `.${key}`);
      if (isArray || member !== undefined) visit(member);
      path.pop();
    }
  };
  visit(input);
  return JSON.stringify(input);
}
