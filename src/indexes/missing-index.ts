import { GraphError } from '../base/errors.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema } from '../dql/schema-tree.js';

/** The error for a function that lacks its index. It gives the schema line that would fix it. */
export function missingIndex(functionName: string, predicate: PredicateSchema, kind: string): GraphError {
  const line = printPredicate({ ...predicate, indexes: [...(predicate.indexes ?? []), { name: kind }] });
  return new GraphError('missing-index', `${functionName}() needs an index on ${predicate.name}. Declare: ${line}`);
}
