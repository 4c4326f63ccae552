// An answer spells bytes, dates and text alike, so only the schema shows that a typed query's field has changed type.

import { GraphError } from '../base/errors.js';
import type { ScalarType } from '../dql/schema-tree.js';
import type { PredicateTypes } from './query.js';

/** The declarations of a database or a server. */
interface Declarations {
  predicate(name: string): { readonly type: ScalarType; readonly inferred?: boolean } | undefined;
}

const NUMBERS: readonly string[] = ['int', 'float', 'bigfloat'];

/** Refuses a predicate that is declared with another type. What this lets through is checked value by value later. */
export function checkExpectedTypes(declared: Declarations, types: PredicateTypes): void {
  for (const name in types) {
    const [stored, expected] = [declared.predicate(name), types[name]];
    if (!stored || stored.type === expected || stored.type === 'default') continue;
    if (stored.inferred && stored.type !== 'binary' && expected !== 'binary') continue;
    if (NUMBERS.includes(stored.type) && NUMBERS.includes(expected)) continue;
    const problem = `${name}: the schema declares ${expected}, but the database now declares ${stored.type}.`;
    throw new GraphError('invalid-value', `${problem} Change the schema to match, or alter the predicate back.`);
  }
}
