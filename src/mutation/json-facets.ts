// Facets in a JSON mutation: `"p|key": value` beside a value, inside the target of an edge, or, beside a list, as a map
// from position to value.

import { isDate } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { formatDateTime, parseDateTime } from '../values/datetime.js';
import { fromJs } from '../values/input.js';
import type { Facets, Value } from '../values/value.js';
import { sortedFacets } from './from-nquads.js';

export type PlainObject = Readonly<Record<string, unknown>>;

const FULL_DATE = /^\d{4}-\d\d-\d\d/;
/** The keys that N-Quads can spell, so that every export reads back. A bar is fine, since no predicate holds one. */
export const FACET_KEY = /^[^\s@~=,()"]+$/;

export function isPlainObject(input: unknown): input is PlainObject {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) return false;
  return !isDate(input) && !ArrayBuffer.isView(input);
}

/**
 * The facets that `parent` gives to `field`, or to the element at `position` when `field` is a list of values.
 * A facet that is `null` has the value `ifNull`, or is left out.
 */
export function facetsIn(parent: PlainObject, field: string, position?: number, ifNull?: Value): Facets | undefined {
  let facets: [string, Value][] | undefined;
  for (const member in parent) {
    if (member[field.length] !== '|' || !member.startsWith(field)) continue;
    let input = parent[member];
    if (input === undefined) continue;
    if (input !== null && isPlainObject(input) !== (position !== undefined)) {
      const shape = position === undefined ? 'a single value' : 'a map from position to value, such as { "0": … }';
      throw new GraphError('invalid-mutation', `The facet "${member}" must be ${shape}.`);
    }
    if (isPlainObject(input)) {
      checkPositions(member, input, parent[field]);
      input = input[String(position)];
    }
    const key = member.slice(field.length + 1);
    if (input === null && ifNull) (facets ??= []).push([key, ifNull]);
    else if (input !== null && input !== undefined) (facets ??= []).push(toFacet(key, input));
  }
  return facets && sortedFacets(facets);
}

function checkPositions(member: string, positions: PlainObject, list: unknown): void {
  if (checked.has(positions)) return;
  const length = Array.isArray(list) ? list.length : 0;
  const stray = Object.keys(positions).find((key) => !/^(0|[1-9]\d*)$/.test(key) || Number(key) >= length);
  if (stray !== undefined) {
    throw new GraphError(
      'invalid-mutation',
      `The facet "${member}" has the key "${stray}", which is no position in the list.`,
    );
  }
  checked.add(positions);
}

/** The maps of positions that have passed, since `facetsIn` meets a map once for each element of its list. */
const checked = new WeakSet<object>();

/** One checked facet. */
export function toFacet(key: string, input: unknown): [string, Value] {
  if (!FACET_KEY.test(key)) {
    const rule = 'holds no space and none of @ ~ = , ( ) "';
    throw new GraphError('invalid-mutation', `"${key}" cannot be a facet's key, which ${rule}.`);
  }
  const date = typeof input === 'string' && FULL_DATE.test(input) ? parseDateTime(input) : undefined;
  // Text becomes a datetime only when it will read back as the same text.
  const isDate = date && formatDateTime(date) === input;
  const value: Value | undefined = isDate ? { type: 'datetime', value: date } : fromJs(input);
  const isInfinite = value?.type === 'float' && !Number.isFinite(value.value);
  if (value && !isInfinite && ['string', 'int', 'float', 'bool', 'datetime'].includes(value.type)) return [key, value];
  throw new GraphError(
    'invalid-mutation',
    `The facet "${key}" must be a string, a finite number, a boolean or a date.`,
  );
}
