// What a schema change does to types: their keys and compound indexes, which span predicates.

import { GraphError } from '../base/errors.js';
import { compoundFieldProblem, keyFieldProblem, sameFields, typeProblem } from '../dql/check-schema.js';
import { printCompoundIndex } from '../dql/print-schema.js';
import type { CompoundIndexSchema, PredicateSchema, TypeSchema } from '../dql/schema-tree.js';
import { typeDeclarationOf, type Catalog, type CompoundIndex, type TypeEntry } from '../graph/catalog.js';
import { isReady, nodesOfType, resolveIndex } from '../graph/compound.js';
import { compoundRun } from '../graph/run-names.js';
import { COMPOUND_VERSION, sameTokens } from '../indexes/compound.js';
import { NEVER_BUILT, type AlterHooks } from './build-derived.js';
import { buildCompoundIndex } from './compound.js';
import type { Draft } from './draft.js';
import { finishWrite } from './finish.js';
import { nodesWithoutKey, supplyKeys } from './rules/keys.js';
import { checkUniqueKeys } from './rules/unique.js';

/** Old nodes get their ids this many at a time, with a pause in between. */
const IDS_PER_STEP = 10_000;

/** The declaration with the stored rules that it does not mention, and with the fields that they use. */
export function keepingTypeRules(type: TypeSchema, stored: TypeEntry | undefined): TypeSchema {
  const problem = typeProblem(type);
  if (problem) throw new GraphError('invalid-schema', `type ${type.name}: ${problem}`);
  if (!stored) return type;
  if (stored.key && type.key && stored.key.field !== type.key.field) {
    const message = `The key of ${type.name} is ${stored.key.field}, and cannot become ${type.key.field}.`;
    throw new GraphError('invalid-schema', `${message} Drop the type first, which leaves its nodes as they are.`);
  }
  const key = stored.key?.generated ? stored.key : (type.key ?? stored.key);
  const unique = stored.indexes?.filter((index) => index.unique) ?? [];
  const indexes = mergeIndexes(type.indexes ?? [], unique);
  const fields = [...new Set([...type.fields, ...fieldsUsedBy({ ...type, key, indexes })])];
  return typeDeclarationOf({ name: type.name, fields, key, indexes });
}

/** The indexes of both lists. One that is in both is unique if either says so. */
export function mergeIndexes(first: readonly CompoundIndexSchema[], second: readonly CompoundIndexSchema[]) {
  const merged = first.map((index) => second.find((other) => other.unique && sameFields(index, other)) ?? index);
  return [...merged, ...second.filter((index) => !first.some((other) => sameFields(index, other)))];
}

/** The predicates that a type's key and compound indexes use. */
export function fieldsUsedBy({ key, indexes = [] }: TypeSchema): string[] {
  return [...(key ? [key.field] : []), ...indexes.flatMap(({ fields }) => fields)];
}

/**
 * Declares the types, and brings every other type in line with the predicates that have changed since `before`. New
 * rules are checked against the data.
 */
export async function alterTypes(draft: Draft, before: Catalog, declared: readonly TypeSchema[], hooks: AlterHooks) {
  const others = [...before.types.values()].filter(
    (type) => fieldsUsedBy(type).length && !declared.some(({ name }) => name === type.name),
  );
  const changed = new Map<string, TypeEntry>();
  let { nextId } = draft.catalog;
  for (const type of [
    ...declared,
    ...others.map((other) => withoutUnfitIndexes(other, (name) => draft.graph.predicate(name))),
  ]) {
    checkFields(draft.catalog, type);
    const stored = before.types.get(type.name);
    const indexes = type.indexes?.map(({ fields, unique }): CompoundIndex => {
      const old = stored?.indexes?.find((index) => sameFields(index, { fields }));
      if (old && old.unique === unique && keepsKeys(before, draft.catalog, old)) return old;
      return { fields, ...(unique && { unique }), id: nextId++, version: NEVER_BUILT };
    });
    const entry = withIndexes(type, indexes);
    if (JSON.stringify(entry) !== JSON.stringify(stored)) changed.set(type.name, entry);
  }
  if (!changed.size) return;
  setTypes(draft, new Map([...draft.catalog.types, ...changed]), nextId);
  for (const type of changed.values()) {
    if (type.key && !before.types.get(type.name)?.key) await giveKeys(draft, type, hooks);
    for (const index of type.indexes ?? []) {
      if (isReady(index)) continue;
      const canWait = !index.unique && hooks.leavesForLater?.((await nodesOfType(draft.graph, type.name)).length);
      if (!canWait) await rebuildCompoundIndex(draft, type.name, index, hooks);
    }
  }
}

/** Builds one of a type's compound indexes from the facts, and makes it ready. */
export async function rebuildCompoundIndex(draft: Draft, type: string, stale: CompoundIndex, hooks: AlterHooks) {
  const entry = { ...stale, version: COMPOUND_VERSION };
  const index = resolveIndex(draft.catalog, type, entry);
  draft.apply([{ run: index.run, clear: true, segment: undefined }]);
  hooks.onStart?.((await nodesOfType(draft.graph, type)).length);
  await buildCompoundIndex(draft, index, {
    spill: hooks.spill,
    onProgress: (done, total) => hooks.onProgress?.(entry.fields[0], done, total),
    check: (keys) => checkUniqueKeys(draft.graph, keys),
  });
  changeIndexes(draft, (other) => (other.id === entry.id ? entry : other));
}

/** Takes away the keys and the compound indexes that use a predicate. */
export function dropUsesOf(draft: Draft, predicate: string): void {
  changeIndexes(draft, (index) => (index.fields.includes(predicate) ? undefined : index));
  for (const { key, ...type } of draft.catalog.types.values()) {
    if (key?.field === predicate) setTypes(draft, new Map(draft.catalog.types).set(type.name, type));
  }
}

/** Replaces all the types, and empties the compound indexes that they no longer have. */
export function setTypes(draft: Draft, types: ReadonlyMap<string, TypeEntry>, nextId = draft.catalog.nextId): void {
  const runsOf = (all: typeof types) => [...all.values()].flatMap(({ indexes = [] }) => indexes.map(compoundRun));
  const kept = new Set(runsOf(types));
  const dropped = runsOf(draft.catalog.types).filter((run) => !kept.has(run));
  draft.apply(dropped.map((run) => ({ run, clear: true, segment: undefined })));
  draft.setState({ catalog: draft.catalog.with({ types, nextId }) });
}

/** The type with these indexes, in one fixed form. */
export function withIndexes(type: TypeSchema, indexes: readonly CompoundIndex[] = []): TypeEntry {
  const { indexes: _, ...declaration } = typeDeclarationOf(type);
  return indexes.length ? { ...declaration, indexes } : declaration;
}

function changeIndexes(draft: Draft, change: (index: CompoundIndex) => CompoundIndex | undefined): void {
  for (const type of draft.catalog.types.values()) {
    const indexes = type.indexes?.map(change) ?? [];
    if (indexes.every((index, i) => index === type.indexes?.[i])) continue;
    const entry = withIndexes(
      type,
      indexes.filter((index) => index !== undefined),
    );
    setTypes(draft, new Map(draft.catalog.types).set(type.name, entry));
  }
}

/** A field may become a list, say. An index on it only adds speed, so it goes; a rule on it is kept, and refuses that. */
export function withoutUnfitIndexes(
  type: TypeSchema,
  predicateNamed: (name: string) => PredicateSchema | undefined,
): TypeSchema {
  const isUnfit = (field: string) => {
    const predicate = predicateNamed(field);
    return predicate !== undefined && compoundFieldProblem(predicate) !== undefined;
  };
  return { ...type, indexes: type.indexes?.filter(({ unique, fields }) => unique ?? !fields.some(isUnfit)) };
}

function checkFields({ predicates }: Catalog, { name, key, indexes = [] }: TypeSchema): void {
  const check = (what: string, field: string, problemOf: typeof compoundFieldProblem) => {
    const predicate = predicates.get(field);
    const problem = predicate ? problemOf(predicate) : `${field} is not a predicate`;
    if (problem) throw new GraphError('invalid-schema', `The type ${name} cannot have ${what}, since ${problem}.`);
  };
  if (key) check('its key', key.field, (predicate) => keyFieldProblem(predicate, key.generated));
  for (const index of indexes)
    for (const field of index.fields) check(printCompoundIndex(index), field, compoundFieldProblem);
}

/** True if the same facts give the index the same keys under both catalogs. */
export function keepsKeys(before: Catalog, after: Catalog, { fields }: CompoundIndexSchema): boolean {
  return fields.every((field) => {
    const [old, current] = [before.predicates.get(field), after.predicates.get(field)];
    return old && current && sameTokens(old, current) && old.list === current.list;
  });
}

async function giveKeys(draft: Draft, { name, key }: TypeEntry, hooks: AlterHooks): Promise<void> {
  if (!key) return;
  const nodes = await nodesWithoutKey(draft.graph, name, key);
  hooks.onStart?.(nodes.length);
  for (let start = 0; start < nodes.length; start += IDS_PER_STEP) {
    await supplyKeys(draft, name, key, nodes.subarray(start, start + IDS_PER_STEP));
    await finishWrite(draft);
    hooks.onProgress?.(key.field, Math.min(nodes.length, start + IDS_PER_STEP), nodes.length);
    await hooks.spill?.();
  }
}
