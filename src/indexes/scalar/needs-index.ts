import type { GraphError } from '../../base/errors.js';
import type { Search } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { invalidCall } from './arguments.js';
import { SCALAR_KINDS } from './kinds.js';

/** The error for a comparison at the root of a block that has no index to use. */
export function needsIndex(search: Search): GraphError {
  const { name, column } = search;
  const { predicate } = column;
  const type = predicate.type === 'default' ? 'string' : predicate.type;
  const kind = SCALAR_KINDS.find((candidate) => candidate.type === type && (name === 'eq' || candidate.ordered));
  if (!kind)
    return invalidCall(
      search,
      type === 'bool' ? 'needs an order, and a bool has none. Use eq' : `cannot compare values of type ${type}`,
    );
  return missingIndex(name, { ...predicate, type }, kind.name);
}
