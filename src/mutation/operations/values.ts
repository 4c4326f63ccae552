import type { FacetChanges, OperationValue } from '../../contract/operations.js';
import type { ScalarType } from '../../dql/schema-tree.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { fromJs, fromMilliseconds } from '../../values/input.js';
import type { Facets, Value } from '../../values/value.js';
import { sortedFacets } from '../from-nquads.js';
import { toFacet } from '../json-facets.js';
import { REMOVED_FACET } from '../keep-facets.js';
import { malformed } from './check.js';

/** One value of an operation's column, which must not be an edge. */
export function operandValue(type: ScalarType, input: OperationValue): Value {
  if (type === 'datetime' && typeof input === 'number') return fromMilliseconds(input);
  if (type === 'geo') return { type, value: parseGeometry(input) };
  const value = fromJs(input);
  if (!value) throw malformed(`a value of type ${type}`);
  return value;
}

export function operandFacets(changes: FacetChanges): Facets | undefined {
  const facets = Object.entries(changes).map(([key, input]): [string, Value] =>
    input === null ? [key, REMOVED_FACET] : toFacet(key, input),
  );
  return sortedFacets(facets);
}
