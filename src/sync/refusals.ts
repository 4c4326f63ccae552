// The changes that no record of the outbox can express, and which a database that syncs therefore refuses.

import { GraphError } from '../base/errors.js';
import type { PredicateSchema } from '../dql/schema-tree.js';
import { sameDeclaration, typeDeclarationOf, type Catalog } from '../graph/catalog.js';
import { indexSchema } from './schema-index.js';

const ADVICE = 'Change the schema that open is given, with a migration if it needs one.';

/** Refuses to drop or replace all the data. */
export function refuseErasing({ synced }: Catalog, call: string): void {
  if (!synced) return;
  const advice = 'Remove the nodes to remove them everywhere, or call deleteDatabase to delete only the copy here.';
  throw new GraphError('unsupported', `${call} is not possible in a database that syncs. ${advice}`);
}

/** Refuses any change to the declaration of a synced predicate, or to the rules of a synced type. */
export function refuseAltering(before: Catalog, after: Catalog): void {
  refusePredicates(before, (old) => {
    const current = after.predicates.get(old.name);
    return current !== undefined && sameDeclaration(old, current);
  });
  for (const { name } of before.synced?.types ?? []) {
    const [old, current] = [before, after].map(({ types }) => {
      const type = types.get(name);
      // A type may gain and lose local fields.
      return type && JSON.stringify(typeDeclarationOf({ ...type, fields: [] }));
    });
    if (old !== current)
      throw new GraphError('unsupported', `The type ${name} syncs, so it cannot be changed here. ${ADVICE}`);
  }
}

/** Refuses a change to what a synced predicate holds. It may gain indexes, as from the schema in a backup. */
export function refuseRetyping(before: Catalog, declared: readonly PredicateSchema[]): void {
  refusePredicates(before, (old) => {
    const { type, list, lang } = declared.find(({ name }) => name === old.name) ?? old;
    return type === old.type && list === old.list && lang === old.lang;
  });
}

function refusePredicates({ synced, predicates }: Catalog, isKept: (old: PredicateSchema) => boolean): void {
  for (const field of synced ? indexSchema(synced).predicates : []) {
    const old = predicates.get(field);
    if (!old || isKept(old)) continue;
    throw new GraphError('unsupported', `${field} syncs, so it cannot be changed here. ${ADVICE}`, { field });
  }
}
