// Bringing a draft's schema to the app's. Unlike opening, a migration may take rules away and change types.

import type { PredicateSchema, Schema, TypeSchema } from '../../dql/schema-tree.js';
import { sameFields } from '../../dql/check-schema.js';
import { catalogEntryFor } from '../../graph/built-in.js';
import { declarationOf, type Predicate } from '../../graph/catalog.js';
import { dropUsesOf, setTypes, withIndexes } from '../alter-types.js';
import { alterSchema, dropPredicate, hasFacts } from '../alter.js';
import type { AlterHooks } from '../build-derived.js';
import type { Draft } from '../draft.js';
import { checkLossless, missingSchema } from '../ensure.js';
import { PredicateRebuilder } from '../rebuild.js';
import { refuseSeveralValues } from './fit.js';

const NO_RULES = { unique: undefined, oneOf: undefined, acyclic: undefined };

/** Gives the predicates and types that `wanted` names just its rules, and checks the data against those that are new. */
export async function adoptSchema(draft: Draft, wanted: Schema, hooks: AlterHooks): Promise<void> {
  liftRulesOfFormerFields(draft, wanted);
  for (const type of wanted.types) dropUnwantedRules(draft, type);
  for (const predicate of wanted.predicates) {
    const stored = draft.catalog.predicates.get(predicate.name);
    const isKey = wanted.types.some(({ key }) => key?.field === predicate.name);
    if (stored) await keepWhatAgrees(draft, stored, isKey ? { ...predicate, unique: true } : predicate, hooks);
  }
  await addSchema(draft, wanted, hooks);
}

/** Adds what `wanted` adds without contradicting the stored schema, and none of its rules, which the data may still break. */
export function anticipateSchema(draft: Draft, wanted: Schema, hooks: AlterHooks): Promise<void> {
  const predicates = wanted.predicates.flatMap((predicate) => {
    const stored = draft.catalog.predicates.get(predicate.name);
    const agrees = !stored || (stored.type === predicate.type && (predicate.list ?? !stored.list));
    const { json } = stored ?? predicate;
    return agrees && !(json && predicate.list) ? [{ ...predicate, ...NO_RULES, onDelete: undefined, json }] : [];
  });
  const types = wanted.types.map(({ name }) => ({ name, fields: [] }));
  return addSchema(draft, { predicates, types }, hooks);
}

/** Lifts the stored choices that `wanted` changes, so that the steps can write the new ones. */
export function liftChangedChoices(draft: Draft, wanted: Schema): void {
  for (const { name, oneOf } of wanted.predicates) {
    const stored = draft.catalog.predicates.get(name);
    if (stored?.oneOf && String(stored.oneOf) !== String(oneOf)) draft.define({ ...stored, oneOf: undefined });
  }
}

/** Declares a predicate or widens it to `shape`, and lifts its rules until the app's schema is adopted. */
export async function unlockPredicate(draft: Draft, shape: PredicateSchema, hooks: AlterHooks): Promise<void> {
  const stored = draft.catalog.predicates.get(shape.name);
  if (stored) {
    dropUsesOf(draft, stored.name);
    draft.define({ ...stored, ...NO_RULES });
    await checkLossless(draft.graph, { predicates: [shape], types: [] }, 'Migrating');
  }
  const kept = stored?.type === shape.type ? declarationOf({ ...stored, ...NO_RULES }) : undefined;
  // An index of vectors fixes their length. The app's schema brings it back.
  const unindexed = shape.type === 'float32vector' && { indexes: undefined };
  await alterSchema(draft, { predicates: [{ ...kept, ...declarationOf(shape), ...unindexed }], types: [] }, hooks);
}

async function addSchema(draft: Draft, wanted: Schema, hooks: AlterHooks): Promise<void> {
  const missing = missingSchema(draft.graph, wanted, 'Migrating');
  await checkLossless(draft.graph, missing, 'Migrating');
  await alterSchema(draft, missing, hooks);
}

/** A field that has left the schema keeps its data, but must not go on removing nodes or refusing writes unseen. */
function liftRulesOfFormerFields(draft: Draft, wanted: Schema): void {
  const stored = [...draft.catalog.types.values()];
  const isWanted = (type: TypeSchema) => wanted.types.some(({ name }) => name === type.name);
  const others = stored.filter((type) => !isWanted(type));
  const inUse = new Set([...wanted.types, ...others].flatMap(({ fields }) => fields));
  for (const { name } of wanted.predicates) inUse.add(name);
  for (const name of stored.filter(isWanted).flatMap(({ fields }) => fields)) {
    const predicate = inUse.has(name) ? undefined : draft.catalog.predicates.get(name);
    if (predicate) draft.define({ ...predicate, ...NO_RULES, onDelete: undefined });
  }
}

function dropUnwantedRules(draft: Draft, wanted: TypeSchema): void {
  const stored = draft.catalog.types.get(wanted.name);
  if (!stored) return;
  const keepsKey = stored.key?.field === wanted.key?.field && stored.key?.generated === wanted.key?.generated;
  const indexes = stored.indexes?.filter((index) =>
    wanted.indexes?.some((other) => sameFields(index, other) && index.unique === other.unique),
  );
  const entry = withIndexes({ ...stored, key: keepsKey ? stored.key : undefined }, indexes);
  setTypes(draft, new Map(draft.catalog.types).set(stored.name, entry));
}

async function keepWhatAgrees(draft: Draft, stored: Predicate, wanted: PredicateSchema, hooks: AlterHooks) {
  const isRetyped = stored.type !== wanted.type;
  if (isRetyped && !(await hasFacts(draft.graph, stored))) return dropPredicate(draft, stored.name);
  const isNarrowed = stored.list && !wanted.list;
  if (isNarrowed) await refuseSeveralValues(draft.graph, stored);
  const keepsIndexes = !isRetyped && !isNarrowed && (wanted.collate ?? !stored.collate);
  if (!keepsIndexes) dropUsesOf(draft, stored.name);
  const declaration: PredicateSchema = {
    ...stored,
    list: wanted.list && stored.list,
    unique: wanted.unique && stored.unique,
    acyclic: wanted.acyclic && stored.acyclic,
    oneOf: String(wanted.oneOf) === String(stored.oneOf) ? stored.oneOf : undefined,
    onDelete: wanted.onDelete && stored.onDelete,
    ...(!keepsIndexes && { ...NO_RULES, indexes: undefined, collate: undefined, upsert: undefined }),
  };
  const entry = catalogEntryFor(declaration, stored, draft.graph.task.parts);
  await new PredicateRebuilder(draft, hooks).replace(stored, entry);
}
