// The types of a rebased job, with their keys and compound indexes.

import { GraphError } from '../base/errors.js';
import { sameFields } from '../dql/check-schema.js';
import {
  TYPE_PREDICATE,
  typeDeclarationOf,
  type Catalog,
  type CompoundIndex,
  type TypeEntry,
} from '../graph/catalog.js';
import { isReady } from '../graph/compound.js';
import { fieldsUsedBy, keepsKeys, withIndexes } from '../mutation/alter-types.js';
import { NEVER_BUILT } from '../mutation/build-derived.js';

/** The catalogs of a rebase, and what becomes of the ids that name runs. */
export interface CatalogMerge {
  readonly base: Catalog;
  readonly own: Catalog;
  readonly latest: Catalog;
  /** The names of the predicates whose declaration or facts the job changed. */
  readonly touched: ReadonlySet<string>;
  /** The ids whose runs the job changed. */
  readonly changedIds: ReadonlySet<number>;
  /** For each id whose runs are taken from the job, the id that it has afterwards. */
  readonly newIds: Map<number, number>;
  /** The ids whose runs in the latest state are given up. */
  readonly oldIds: Set<number>;
  nextId: number;
}

/** `merged` has the merged predicates. With `replacesAll`, the job's types are taken as they are. */
export function mergeTypes(merge: CatalogMerge, merged: Catalog, replacesAll: boolean): Map<string, TypeEntry> {
  const { base, own, latest } = merge;
  const types = new Map<string, TypeEntry>();
  for (const name of new Set([...latest.types.keys(), ...own.types.keys()])) {
    const [original, ours, theirs] = [base, own, latest].map((catalog) => catalog.types.get(name));
    if (replacesAll) {
      if (ours)
        types.set(
          name,
          withIndexes(
            ours,
            ours.indexes?.map((index) => takenFromJob(merge, index)),
          ),
        );
    } else if (theirs ? (ours ?? !original) : isAltered(original, ours)) {
      types.set(name, mergeType(merge, merged, name, { original, ours, theirs }));
    }
  }
  const kept = new Set([...types.values()].flatMap(({ indexes = [] }) => indexes.filter(isReady).map(({ id }) => id)));
  for (const { indexes = [] } of latest.types.values())
    for (const { id } of indexes) if (!kept.has(id)) merge.oldIds.add(id);
  return types;
}

/** One entry as it was when the job began, as the job has it, and as others have left it. */
interface Versions<T> {
  readonly original: T | undefined;
  readonly ours: T | undefined;
  readonly theirs: T | undefined;
}

function mergeType(
  merge: CatalogMerge,
  merged: Catalog,
  name: string,
  { original, ours, theirs }: Versions<TypeEntry>,
) {
  // Two tabs may each add fields to one type, as when they open with different versions of an app's schema.
  const originalFields = new Set(original?.fields);
  const ourFields = isAltered(original, ours) ? ours?.fields : undefined;
  const theirFields = theirs?.fields.filter((field) => !ourFields || !originalFields.has(field));
  const listed = [...(ourFields ?? []), ...(theirFields ?? [])];

  const [oldKey, ourKey, theirKey] = [original, ours, theirs].map((type) => JSON.stringify(type?.key));
  const key = ourKey === oldKey ? theirs?.key : ours?.key;
  const isUnknownToJob = key !== undefined && ourKey === oldKey && theirKey !== oldKey;
  if (isUnknownToJob && isTouched(merge, [key.field])) throw alteredMeanwhile(name);
  if (ourKey !== oldKey && theirKey !== oldKey && ourKey !== theirKey) throw alteredMeanwhile(name);
  if (key && !merged.predicates.get(key.field)?.unique) throw alteredMeanwhile(name);

  const indexes: CompoundIndex[] = [];
  for (const wanted of [...(ours?.indexes ?? []), ...(theirs?.indexes ?? [])]) {
    if (indexes.some((index) => sameFields(index, wanted))) continue;
    const find = (type?: TypeEntry) => type?.indexes?.find((index) => sameFields(index, wanted));
    const index = mergeIndex(merge, merged, name, { original: find(original), ours: find(ours), theirs: find(theirs) });
    if (index) indexes.push(index);
  }
  const fields = [...new Set([...listed, ...fieldsUsedBy({ name, fields: listed, key, indexes })])];
  const type = withIndexes({ name, fields, key }, indexes);
  return theirs && JSON.stringify(type) === JSON.stringify(theirs) ? theirs : type;
}

/**
 * An index that the job built or wrote to is taken from the job, and the end of the rebase adds the others' changes to
 * it. One that only the others have built lacks the job's changes, and so has to be built again.
 */
function mergeIndex(merge: CatalogMerge, merged: Catalog, type: string, versions: Versions<CompoundIndex>) {
  const { original, ours, theirs } = versions;
  const wasDropped = original && (!ours || (!theirs && ours.id === original.id));
  const fields = (ours ?? theirs)?.fields ?? [];
  const isChangedByJob = ours !== original || isTouched(merge, fields) || (ours && merge.changedIds.has(ours.id));
  if (theirs?.unique && isChangedByJob && !ours?.unique) throw alteredMeanwhile(type);
  if (wasDropped) return undefined;
  if (!isChangedByJob) return theirs;
  if (!keepsKeys(ours ? merge.own : merge.latest, merged, { fields })) throw alteredMeanwhile(type);
  return ours ? takenFromJob(merge, ours, theirs) : theirs && { ...theirs, version: NEVER_BUILT };
}

function takenFromJob(merge: CatalogMerge, index: CompoundIndex, replaced?: CompoundIndex): CompoundIndex {
  const id = replaced?.id ?? merge.nextId++;
  merge.newIds.set(index.id, id);
  merge.oldIds.add(id);
  return { ...index, id };
}

/** True if the job changed the type's declaration, which building an index does not. */
function isAltered(original: TypeEntry | undefined, ours: TypeEntry | undefined): boolean {
  const [before, after] = [original, ours].map((type) => type && JSON.stringify(typeDeclarationOf(type)));
  return before !== after;
}

function isTouched({ touched }: CatalogMerge, fields: readonly string[]): boolean {
  return touched.has(TYPE_PREDICATE) || fields.some((field) => touched.has(field));
}

export function alteredMeanwhile(name: string): GraphError {
  return new GraphError('conflict', `${name} was altered or dropped meanwhile, so nothing was written. Try again.`);
}
