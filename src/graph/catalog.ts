import { PersistentMap } from '../base/persistent-map.js';
import type { PredicateSchema, TypeSchema } from '../dql/schema-tree.js';

/** A declaration, and what the store has noted about the predicate. */
export interface Predicate extends PredicateSchema {
  /** Stands for the name in everything stored. */
  readonly id: number;
  /** Set while the declaration comes from a first write rather than from a schema. */
  readonly inferred?: true;
  /** Every language tag that has been written. */
  readonly languages: readonly string[];
  /** The facet keys, and for `dgraph.type` the type names, that its postings refer to by position. */
  readonly names: readonly string[];
  /** The version of the code that built each index. */
  readonly versions: Readonly<Record<string, number>>;
}

export const TYPE_PREDICATE = 'dgraph.type';

/** The schema at one moment. A change makes a new catalog that shares the unchanged entries. */
export class Catalog {
  constructor(
    readonly predicates: PersistentMap<string, Predicate>,
    readonly types: ReadonlyMap<string, TypeSchema>,
    /** Ids are never used twice. */
    readonly nextId: number,
  ) {}

  static of(predicates: readonly Predicate[], types: readonly TypeSchema[], nextId: number): Catalog {
    return new Catalog(
      PersistentMap.of(predicates.map((p) => [p.name, p])),
      new Map(types.map((t) => [t.name, t])),
      nextId,
    );
  }

  withPredicates(changed: readonly Predicate[]): Catalog {
    if (!changed.length) return this;
    const predicates = this.predicates.with(new Map(changed.map((predicate) => [predicate.name, predicate])));
    const nextId = changed.reduce((next, { id }) => Math.max(next, id + 1), this.nextId);
    return new Catalog(predicates, this.types, nextId);
  }

  withoutPredicate(name: string): Catalog {
    const predicates = new Map(this.predicates);
    predicates.delete(name);
    return new Catalog(PersistentMap.of(predicates), this.types, this.nextId);
  }

  withTypes(types: ReadonlyMap<string, TypeSchema>): Catalog {
    return new Catalog(this.predicates, types, this.nextId);
  }

  /** The entries that are not the same object in `earlier`. */
  changedSince(earlier: Catalog): Predicate[] {
    if (earlier.predicates === this.predicates) return [];
    return this.predicates.changedSince(earlier.predicates);
  }
}

/** The declaration alone, in one fixed form, so that two can be compared as JSON. */
export function declarationOf(predicate: PredicateSchema): PredicateSchema {
  const { name, type, list, indexes, reverse, count, lang, upsert, unique, noConflict } = predicate;
  return {
    name,
    type,
    ...(list && { list }),
    ...(indexes?.length && { indexes }),
    ...(reverse && { reverse }),
    ...(count && { count }),
    ...(lang && { lang }),
    ...(upsert && { upsert }),
    ...(unique && { unique }),
    ...(noConflict && { noConflict }),
  };
}

export function sameDeclaration(a: PredicateSchema, b: PredicateSchema): boolean {
  return a === b || JSON.stringify(declarationOf(a)) === JSON.stringify(declarationOf(b));
}
