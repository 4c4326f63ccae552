// Values as text that reads back as exactly the same value, given its type.

import { GraphError } from '../base/errors.js';
import type { SyncFacet, SyncFacetChanges } from '../contract/sync-data.js';
import type { ScalarType } from '../dql/schema-tree.js';
import { sortedFacets } from '../mutation/from-nquads.js';
import { FACET_KEY } from '../mutation/json-facets.js';
import { REMOVED_FACET } from '../mutation/keep-facets.js';
import { fromLiteral, toText } from '../values/convert.js';
import { shortestFloat32 } from '../values/numbers.js';
import type { Facets, Value } from '../values/value.js';

const FACET_TYPES: readonly string[] = ['string', 'int', 'float', 'bool', 'datetime'];

export function toSyncText(value: Value): string {
  if (value.type === 'geo') return JSON.stringify(value.value);
  if (value.type !== 'float32vector') return toText(value);
  // An N-Quad literal would drop the sign of a zero.
  return `[${Array.from(value.value, (number) => (Object.is(number, -0) ? '-0' : shortestFloat32(number))).join()}]`;
}

/** Throws `invalid-value` if the text is no value of that type. */
export function fromSyncText(text: string, type: ScalarType): Value {
  return type === 'string' ? { type, value: text } : fromLiteral(text, type);
}

export function toSyncFacets(facets: Facets): Record<string, SyncFacet> {
  return Object.fromEntries(facets.map(([key, value]) => [key, [value.type, toSyncText(value)] as SyncFacet]));
}

/** A facet that is `null` becomes `REMOVED_FACET`, which only edits that keep facets understand. */
export function fromSyncFacets(facets: SyncFacetChanges | undefined): Facets | undefined {
  return facets && sortedFacets(Object.entries(facets).map(([key, facet]) => [key, facetValue(key, facet)]));
}

function facetValue(key: string, facet: SyncFacet | null): Value {
  if (!FACET_KEY.test(key)) throw new GraphError('invalid-value', `${JSON.stringify(key)} cannot be a facet's key.`);
  if (!facet) return REMOVED_FACET;
  const value = FACET_TYPES.includes(facet[0]) ? fromSyncText(facet[1], facet[0]) : undefined;
  if (value && (value.type !== 'float' || Number.isFinite(value.value))) return value;
  throw new GraphError('invalid-value', `The facet "${key}" must be a string, a finite number, a boolean or a date.`);
}
