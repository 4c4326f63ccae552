import { NO_PARTS } from '../base/parts.js';
import type { PredicateSchema } from '../dql/schema-tree.js';
import { INDEX_KINDS } from '../indexes/registry.js';
import { Catalog, declarationOf, TYPE_PREDICATE, type Predicate } from './catalog.js';

export const TYPE_DECLARATION: PredicateSchema = {
  name: TYPE_PREDICATE,
  type: 'string',
  list: true,
  indexes: [{ name: 'exact' }],
};

/** The catalog entry for a declaration whose indexes are built by this code. It takes over what `earlier` has noted. */
export function catalogEntryFor(
  declaration: PredicateSchema,
  earlier: Pick<Predicate, 'id'> & Partial<Pick<Predicate, 'languages' | 'names'>>,
  parts = NO_PARTS,
): Predicate {
  const { id, languages = [], names = [] } = earlier;
  const versions = Object.fromEntries(
    (declaration.indexes ?? []).map(({ name }) => [name, parts.require(INDEX_KINDS, name).version]),
  );
  return { ...declarationOf(declaration), id, languages, names, versions };
}

/** The catalog of an empty database, with ids from `firstId`. */
export function builtInCatalog(firstId: number): Catalog {
  return Catalog.of([catalogEntryFor(TYPE_DECLARATION, { id: firstId })], [], firstId + 1);
}
