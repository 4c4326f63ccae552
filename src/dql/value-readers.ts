// How a value is understood at each place in a query, whether it is written there or comes from a `$variable`.

import { canonicalInt, canonicalUid, isDecimal, regexpArgument, targetArgument } from './canonical.js';
import { parseBool, type BoundText } from './parameters.js';
import type { Argument, UidsArgument } from './tree.js';
import type { VectorLiteral } from './vector-literal.js';

export interface ValueReader<T> {
  /** Completes "expected …". */
  readonly expected: string;
  /** Returns undefined for a value of the wrong form. */
  read(value: BoundText): T | undefined;
  /** Without this, a vector is read as its text. */
  readVector?(vector: VectorLiteral): T;
}

function ofText<T>(expected: string, read: (text: string) => T | undefined): ValueReader<T> {
  return { expected, read: (value) => (typeof value === 'string' ? read(value) : undefined) };
}

/** An array of numbers is coordinates or a vector. A variable that was not given is empty text, as in Dgraph. */
function textOf(value: BoundText = ''): string | undefined {
  if (typeof value === 'string') return value;
  return value.every(isDecimal) ? `[${value.join()}]` : undefined;
}

function ofTextOrNumbers<T>(make: (text: string) => T): ValueReader<T> {
  return {
    expected: 'a single value, or an array of numbers',
    read(value) {
      const text = textOf(value);
      return text === undefined ? undefined : make(text);
    },
  };
}

/** No list is longer than a safe integer, so a larger count means the same as the largest. */
function count(text: string): number | undefined {
  const int = /^-?\d{1,15}$/.test(text) ? text : canonicalInt(text);
  if (int === undefined) return undefined;
  return Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number(int), Number.MAX_SAFE_INTEGER)) || 0;
}

function uidList(value: BoundText): string[] | undefined {
  if (value === undefined) return undefined;
  const single = typeof value === 'string' && canonicalUid(value);
  if (single) return [single];
  const uids = (typeof value === 'string' ? splitUids(value.trim()) : value).map(canonicalUid);
  return uids.every((uid) => uid !== undefined) ? uids : undefined;
}

function splitUids(text: string): string[] {
  if (text[0] !== '[' || !text.endsWith(']')) return [text];
  const inner = text.slice(1, -1).trim();
  return inner ? inner.split(',').map((part) => part.trim()) : [];
}

const A_UID = 'a uid such as 0x2a';

export const INT = ofText('a whole number', count);
export const NATURAL = ofText('a whole number, 0 or more', (text) => (text[0] === '-' ? undefined : count(text)));
export const FLOAT = ofText('a number', (text) => (isDecimal(text) ? Number(text) || 0 : undefined));
export const BOOL = ofText('true or false', parseBool);
export const UID = ofText(A_UID, canonicalUid);
export const REGEXP = ofText('a regular expression such as /ab+/ or /ab+/i', regexpArgument);
export const TEXT = ofTextOrNumbers((text) => text);
export const LITERAL = ofTextOrNumbers((value): Argument => ({ kind: 'literal', value }));
export const TARGET: ValueReader<Argument> = { ...ofTextOrNumbers(targetArgument), readVector: (vector) => vector };
export const UIDS: ValueReader<string[]> = { expected: `${A_UID}, or a list of them`, read: uidList };

export const NODE: ValueReader<UidsArgument> = {
  expected: A_UID,
  read(value) {
    const uids = uidList(value);
    return uids?.length === 1 ? { kind: 'uids', uids } : undefined;
  },
};

export const VALUES: ValueReader<readonly string[]> = {
  expected: 'a value',
  read: (value = '') => (typeof value === 'string' ? [value] : value),
};

/** The second argument of `eq`, where an array is a choice of values. */
export const CHOICE: ValueReader<Argument> = {
  expected: 'a value',
  read: (value = '') => (typeof value === 'string' ? { kind: 'literal', value } : { kind: 'list', values: value }),
};
