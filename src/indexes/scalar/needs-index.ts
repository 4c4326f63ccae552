import type { GraphError } from '../../base/errors.js';
import { isOrdered } from '../../values/compare.js';
import type { Search } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { invalidCall } from './arguments.js';
import { sortableKindsOf } from './kinds.js';

/** The error for a comparison at the root of a block that has no index to use. */
export function needsIndex(search: Search): GraphError {
  const { name, column } = search;
  const { predicate } = column;
  const type = predicate.type === 'default' ? 'string' : predicate.type;
  const kind = name === 'eq' || isOrdered(type) ? sortableKindsOf({ ...predicate, type }).at(0) : undefined;
  if (!kind)
    return invalidCall(
      search,
      type === 'bool' ? 'needs an order, and a bool has none. Use eq' : `cannot compare values of type ${type}`,
    );
  return missingIndex(name, { ...predicate, type }, kind.name);
}
