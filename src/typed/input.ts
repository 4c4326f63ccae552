// Checks on what callers pass, for those whom the compiler does not check. `at` is the path to the input.

import { GraphError, reworded, type ErrorCode } from '../base/errors.js';
import { classOf } from '../base/plain.js';
import type { Uid } from '../contract/service.js';

export type Input = Readonly<Record<string, unknown>>;

export function fail(at: string, problem: string, code: ErrorCode = 'invalid-argument'): never {
  throw new GraphError(code, `${at}: ${problem}.`);
}

/** Refuses what a write gives a field, or fails to give it. */
export function refuseValue(at: string, problem: string, field: string, value?: unknown): never {
  throw new GraphError('invalid-value', `${at}: ${problem}.`, { field, value });
}

/** The same error with a step put in front of its path, for input that was checked with a relative `at`. */
export function under(step: string, error: unknown): unknown {
  return error instanceof GraphError ? reworded(error, step + error.message) : error;
}

export function expected(at: string, what: string, found: unknown, code?: ErrorCode): never {
  return fail(at, `expected ${what}, not ${describe(found)}`, code);
}

export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return Object(value) === value ? `this ${classOf(value)}` : String(value);
}

export function isObject(value: unknown): value is Input {
  return typeof value === 'object' && (value?.constructor === Object || classOf(value) === 'Object');
}

export function objectOf(value: unknown, at: string): Input {
  return isObject(value) ? value : expected(at, 'an object', value);
}

/** An object with no keys but the `known`. */
export function optionsOf(value: unknown, known: readonly string[], at: string): Input {
  const options = objectOf(value, at);
  for (const key in options) if (!known.includes(key)) expected(at, `one of ${known.join(', ')}`, key);
  return options;
}

/** The options that are given, as a tree holds them. Undefined if there are none. */
export function optionTexts(options: Input): Record<string, string> | undefined {
  let texts: Record<string, string> | undefined;
  for (const key in options) if (options[key] !== undefined) (texts ??= {})[key] = String(options[key]);
  return texts;
}

export function arrayOf(value: unknown, at: string): readonly unknown[] {
  return Array.isArray(value) ? value : expected(at, 'an array', value);
}

/** For inputs that may be one item or several. */
export function itemsOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}

export function textOf(value: unknown, at: string): string {
  return typeof value === 'string' ? value : expected(at, 'a string', value);
}

export function numberOf(value: unknown, at: string): number {
  return Number.isFinite(value) ? (value as number) : expected(at, 'a number', value);
}

export function countOf(value: unknown, at: string, least = 0): number {
  const valid = Number.isSafeInteger(value) && (value as number) >= least;
  return valid ? (value as number) : expected(at, `a whole number from ${least} up`, value);
}

export function langOf(value: unknown, at: string): string {
  return /^(\.|[a-z][a-z\d-]*)$/i.test(textOf(value, at)) ? (value as string) : expected(at, 'a language tag', value);
}

/** In the spelling that answers use. */
export function uidOf(value: unknown, at: string): Uid {
  if (typeof value === 'string' && /^0x[1-9a-f][\da-f]{0,15}$/.test(value)) return value;
  const digits = typeof value === 'string' && /^0x0*([1-9a-f][\da-f]{0,15})$/i.exec(value);
  return digits ? `0x${digits[1].toLowerCase()}` : expected(at, 'a uid such as "0x2a"', value);
}
