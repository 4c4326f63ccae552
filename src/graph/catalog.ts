import { PersistentMap } from '../base/persistent-map.js';
import type { SyncedSchema } from '../contract/sync-data.js';
import type { CompoundIndexSchema, PredicateSchema, TypeSchema } from '../dql/schema-tree.js';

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

/** A compound index's declaration, and what the store has noted about it. */
export interface CompoundIndex extends CompoundIndexSchema {
  /** Names its run. Predicates and compound indexes draw their ids from one sequence. */
  readonly id: number;
  /** The version of the code that built it. */
  readonly version: number;
}

export interface TypeEntry extends TypeSchema {
  readonly indexes?: readonly CompoundIndex[];
}

export const TYPE_PREDICATE = 'dgraph.type';

/** In a catalog's `requires`, it marks the database of a sync server's space. */
export const SPACE_FEATURE = 'space';

/** What a catalog holds. */
export interface CatalogMembers {
  readonly predicates: PersistentMap<string, Predicate>;
  readonly types: ReadonlyMap<string, TypeEntry>;
  /** The next id for anything that owns runs. Ids are never used twice. */
  readonly nextId: number;
  /** The version of the app's schema that the data is in. */
  readonly appVersion: number;
  /** The required fields that the data was found to have when they were declared, each as `type predicate`. */
  readonly checked: readonly string[];
  /** The features that code must have to open the database. They are listed in stored-catalog.ts. */
  readonly requires: readonly string[];
  /** The types and fields whose writes go into the outbox. Once a database has them, it always does. */
  readonly synced?: SyncedSchema | undefined;
}

/** The step from one catalog to the next, as plain JSON. A member that is absent stays as it was. */
export interface CatalogChange extends Partial<Omit<CatalogMembers, 'predicates' | 'types'>> {
  /** The predicates that are new or have changed. */
  readonly predicates?: readonly Predicate[];
  /** The names that no predicate has any more. */
  readonly dropped?: readonly string[];
  /** All of the types. */
  readonly types?: readonly TypeEntry[];
}

/** The schema at one moment. A change makes a new catalog that shares the unchanged entries. */
export class Catalog implements CatalogMembers {
  readonly predicates: CatalogMembers['predicates'];
  readonly types: CatalogMembers['types'];
  readonly nextId: number;
  readonly appVersion: number;
  readonly checked: readonly string[];
  readonly requires: readonly string[];
  readonly synced: SyncedSchema | undefined;

  private constructor(members: CatalogMembers) {
    this.predicates = members.predicates;
    this.types = members.types;
    this.nextId = members.nextId;
    this.appVersion = members.appVersion;
    this.checked = members.checked;
    this.requires = members.requires;
    this.synced = members.synced;
  }

  static of(predicates: readonly Predicate[], types: CatalogChange['types'] = [], nextId = 1): Catalog {
    const byName = PersistentMap.of(mapByName(predicates));
    return new Catalog({
      predicates: byName,
      types: mapByName(types),
      nextId,
      appVersion: 1,
      checked: [],
      requires: [],
    });
  }

  with(members: Partial<CatalogMembers>): Catalog {
    const { predicates, types, nextId, appVersion, checked, requires, synced } = this;
    return new Catalog({ predicates, types, nextId, appVersion, checked, requires, synced, ...members });
  }

  withPredicates(changed: readonly Predicate[]): Catalog {
    if (!changed.length) return this;
    const nextId = changed.reduce((next, { id }) => Math.max(next, id + 1), this.nextId);
    return this.with({ predicates: this.predicates.with(mapByName(changed)), nextId });
  }

  withoutPredicate(...names: readonly string[]): Catalog {
    if (!names.length) return this;
    const predicates = new Map(this.predicates);
    for (const name of names) predicates.delete(name);
    return this.with({ predicates: PersistentMap.of(predicates) });
  }

  /** Runs are named by the predicate's id, which stays, so no data is rewritten. The name `to` must be free. */
  withRenamedPredicate(predicate: Predicate, to: string): Catalog {
    const from = predicate.name;
    const rename = (field: string) => (field === from ? to : field === `~${from}` ? `~${to}` : field);
    const types = [...this.types.values()].map(({ name, fields, key, indexes }) => ({
      name,
      fields: fields.map(rename),
      ...(key && { key: { ...key, field: rename(key.field) } }),
      ...(indexes && { indexes: indexes.map((index) => ({ ...index, fields: index.fields.map(rename) })) }),
    }));
    return this.withoutPredicate(from)
      .withPredicates([{ ...predicate, name: to }])
      .withTypes(mapByName(types));
  }

  withTypes(types: CatalogMembers['types']): Catalog {
    return this.with({ types });
  }

  /** Notes features that code must have to open the database from now on. */
  requiring(...features: readonly string[]): Catalog {
    const requires = [...new Set([...this.requires, ...features])];
    return requires.length === this.requires.length ? this : this.with({ requires });
  }

  /** The change that leads from `earlier` to this catalog, or undefined if there is none. */
  changeSince(earlier: Catalog): CatalogChange | undefined {
    if (earlier === this) return undefined;
    const { changed, removed } = this.predicates.differenceFrom(earlier.predicates);
    const change: CatalogChange = {
      ...(changed.length > 0 && { predicates: changed }),
      ...(removed.length > 0 && { dropped: removed }),
      ...(this.types !== earlier.types && { types: [...this.types.values()] }),
      ...(this.nextId !== earlier.nextId && { nextId: this.nextId }),
      ...(this.appVersion !== earlier.appVersion && { appVersion: this.appVersion }),
      ...(String(this.checked) !== String(earlier.checked) && { checked: this.checked }),
      ...(this.requires !== earlier.requires && { requires: this.requires }),
      ...(this.synced !== earlier.synced && { synced: this.synced }),
    };
    return Object.keys(change).length ? change : undefined;
  }

  apply(change: CatalogChange | undefined): Catalog {
    if (!change) return this;
    const { predicates = [], dropped = [], types, ...others } = change;
    return this.withoutPredicate(...dropped)
      .withPredicates(predicates)
      .with({ ...others, ...(types && { types: mapByName(types) }) });
  }
}

function mapByName<T extends { readonly name: string }>(entries: readonly T[]): Map<string, T> {
  return new Map(entries.map((entry) => [entry.name, entry]));
}

/** The declaration alone, in one fixed form, so that two can be compared as JSON. */
export function declarationOf(predicate: PredicateSchema): PredicateSchema {
  const { name, type, list, indexes, reverse, count, lang, upsert, unique, noConflict } = predicate;
  const { collate, json, oneOf, onDelete, acyclic } = predicate;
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
    ...(collate && { collate }),
    ...(json && { json }),
    ...(oneOf && { oneOf }),
    ...(onDelete && { onDelete }),
    ...(acyclic && { acyclic }),
  };
}

/** As `declarationOf`, for a type. */
export function typeDeclarationOf({ name, fields, key, indexes = [] }: TypeSchema): TypeSchema {
  return {
    name,
    fields,
    ...(key && { key: { field: key.field, ...(key.generated && { generated: true }) } }),
    ...(indexes.length > 0 && {
      indexes: indexes.map(({ fields, unique }) => ({ fields, ...(unique && { unique }) })),
    }),
  };
}

export function sameDeclaration(a: PredicateSchema, b: PredicateSchema): boolean {
  return a === b || JSON.stringify(declarationOf(a)) === JSON.stringify(declarationOf(b));
}

/** True if nothing was ever declared or written, so that the database is in no version yet. */
export function isNew({ predicates, types }: Catalog): boolean {
  return types.size === 0 && [...predicates.keys()].every((name) => name === TYPE_PREDICATE);
}

/** True if a fact may refer to a blob whose bytes are not in the database, but in a sync server's store of files. */
export function hasRemoteBlobs({ synced, requires }: Catalog): boolean {
  return synced !== undefined || requires.includes(SPACE_FEATURE);
}
