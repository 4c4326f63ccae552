// Changes to the schema, applied to a draft.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { BLOB_INDEX, holdsBlobs } from '../contract/blob.js';
import { checkPredicate, checkPredicateName, keyFieldProblem, madeUnique } from '../dql/check-schema.js';
import type { PredicateSchema, Schema, TypeSchema } from '../dql/schema-tree.js';
import { builtInCatalog, catalogEntryFor, TYPE_DECLARATION } from '../graph/built-in.js';
import { declarationOf, sameDeclaration, TYPE_PREDICATE, type Catalog, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { parseRunName, VALUES_KEY } from '../graph/run-names.js';
import { checkedIndexes } from '../indexes/registry.js';
import { alterTypes, dropUsesOf, fieldsUsedBy, keepingTypeRules, setTypes } from './alter-types.js';
import type { AlterHooks } from './build-derived.js';
import type { Draft } from './draft.js';
import { PredicateRebuilder } from './rebuild.js';
import { checkAcyclic } from './rules/acyclic.js';
import { checkOneOf } from './rules/one-of.js';
import { checkAllUnique } from './rules/unique.js';

/**
 * Replaces the declarations that the schema mentions, but keeps the rules that it does not mention. The predicates named
 * in `inferred` count as made by a write, and a type may list them before they exist.
 */
export async function alterSchema(draft: Draft, schema: Schema, hooks: AlterHooks, inferred: readonly string[] = []) {
  const { task } = draft.graph;
  const before = draft.catalog;
  const inferredNames = new Set(inferred);
  const types = schema.types.map((type) => keepingTypeRules(type, before.types.get(type.name)));
  const declarations = withRules(before, schema.predicates, types).map((predicate) =>
    checked(predicate, inferredNames.has(predicate.name), task.parts),
  );
  for (const declaration of declarations) await checkChange(draft.graph, declaration);
  checkTypes(draft, schema, inferred);

  const rebuilder = new PredicateRebuilder(draft, hooks);
  for (const declaration of declarations) {
    if (task.shouldYield) await task.yield();
    const earlier = draft.catalog.predicates.get(declaration.name);
    const isInferred = inferredNames.has(declaration.name);
    if (earlier && sameDeclaration(earlier, declaration) && Boolean(earlier.inferred) === isInferred) continue;
    const entry = catalogEntryFor(declaration, earlier ?? { id: draft.catalog.nextId }, task.parts);
    const predicate: Predicate = isInferred ? { ...entry, inferred: true } : entry;
    if (!earlier) draft.define(predicate);
    else {
      await rebuilder.replace(earlier, predicate);
      await checkNewRules(draft.graph, earlier, predicate);
    }
  }
  await alterTypes(draft, before, types, hooks);
}

/** Schema text that only adds an index must not change how a later migration reads the values. */
export function keepingJson({ predicates: stored }: Catalog, schema: Schema): Schema {
  const predicates = schema.predicates.map((predicate): PredicateSchema => {
    const isKept = stored.get(predicate.name)?.json && predicate.type === 'string' && !predicate.list;
    return isKept ? { ...predicate, json: true } : predicate;
  });
  return { ...schema, predicates };
}

export function dropPredicate(draft: Draft, name: string): void {
  if (name.toLowerCase().startsWith('dgraph.')) throw builtIn(name);
  const predicate = draft.catalog.predicates.get(name);
  if (!predicate) return;
  dropUsesOf(draft, name);
  draft.clearRuns((run) => parseRunName(run).id === predicate.id);
  draft.setState({ catalog: draft.catalog.withoutPredicate(name) });
}

export function dropType(draft: Draft, name: string): void {
  const types = new Map(draft.catalog.types);
  if (types.delete(name)) setTypes(draft, types);
}

/** The predicates get new ids, from which a running job sees that the facts it started from are gone. */
export function dropData(draft: Draft): void {
  draft.clearRuns(() => true);
  const { predicates, nextId } = draft.catalog;
  const renewed = [...predicates.values()].map((old, i) => ({ ...old, id: nextId + i, languages: [], names: [] }));
  draft.setState({ catalog: draft.catalog.withPredicates(renewed) });
}

export function dropAll(draft: Draft): void {
  draft.clearRuns(() => true);
  const { nextId, appVersion, checked, requires } = draft.catalog;
  draft.setState({ catalog: builtInCatalog(nextId).with({ appVersion, checked, requires }) });
}

/**
 * The declarations with the stored rules that they do not mention, and with the `@unique` that a key needs. A stored
 * predicate that the `types` use in a key or an index is declared too, since a write may widen an inferred one.
 */
function withRules(catalog: Catalog, given: readonly PredicateSchema[], types: readonly TypeSchema[]) {
  const keys = new Set([...catalog.types.values(), ...types].flatMap(({ key }) => key?.field ?? []));
  const unmentioned = new Set(types.flatMap(fieldsUsedBy));
  for (const { name } of given) unmentioned.delete(name);
  const stored = [...unmentioned].flatMap((name) => catalog.predicates.get(name) ?? []).map(declarationOf);
  return [...given, ...stored].map((predicate): PredicateSchema => {
    const old = catalog.predicates.get(predicate.name);
    const { oneOf = old?.oneOf, onDelete = old?.onDelete, acyclic = old?.acyclic } = predicate;
    // Without its index, a blob field would lose its files.
    const keepsBlobs = old && holdsBlobs(old) && !holdsBlobs(predicate);
    const indexes = keepsBlobs ? [...(predicate.indexes ?? []), { name: BLOB_INDEX }] : predicate.indexes;
    const ruled = { ...predicate, indexes, oneOf, onDelete, acyclic, ...(onDelete && { reverse: true as const }) };
    return keys.has(predicate.name) && !keyFieldProblem(predicate) ? madeUnique(ruled) : ruled;
  });
}

async function checkNewRules(graph: Graph, earlier: Predicate, predicate: Predicate): Promise<void> {
  const isRetyped = earlier.type !== predicate.type;
  if (predicate.unique && (!earlier.unique || isRetyped)) await checkAllUnique(graph, predicate);
  const isWider = earlier.oneOf?.every((value) => predicate.oneOf?.includes(value));
  if (!isWider || isRetyped) await checkOneOf(graph, predicate);
  if (!earlier.acyclic) await checkAcyclic(graph, predicate);
}

function checked(predicate: PredicateSchema, inferred: boolean, parts: Parts): PredicateSchema {
  checkPredicateName(predicate.name);
  // An import may have widened a predicate to something that cannot be declared, such as a list with languages.
  if (!inferred) checkPredicate(predicate);
  const declaration = {
    ...predicate,
    indexes: checkedIndexes(predicate, parts),
    upsert: predicate.upsert ?? predicate.unique,
  };
  if (predicate.name === TYPE_PREDICATE && !sameDeclaration(declaration, TYPE_DECLARATION))
    throw builtIn(predicate.name);
  return declaration;
}

async function checkChange(graph: Graph, { name, type, list }: PredicateSchema): Promise<void> {
  const earlier = graph.predicate(name);
  if (!earlier) return;
  const refuse = (change: string) => {
    const advice = `Copy the data to another predicate first, since db.drop({ predicate: '${name}' }) deletes it.`;
    return new GraphError('invalid-schema', `${name} cannot change ${change}. ${advice}`, { field: name });
  };
  if (earlier.list && !list) throw refuse('from a list to a single value, which could lose data');
  if (earlier.type === type) return;
  if (earlier.type === 'password' || type === 'password') throw refuse('to or from password');
  if ((earlier.type === 'uid' || type === 'uid') && (await hasFacts(graph, earlier))) {
    throw refuse(`from ${earlier.type} to ${type} while it has data`);
  }
}

export async function hasFacts(graph: Graph, predicate: Predicate): Promise<boolean> {
  const scans =
    predicate.type === 'uid'
      ? [graph.edges(predicate).scan()]
      : graph.columns(predicate).map(({ run }) => run.iterate(VALUES_KEY));
  for (const scan of scans) if (!(await scan.next()).done) return true;
  return false;
}

function checkTypes({ catalog }: Draft, { predicates, types }: Schema, inferred: readonly string[]): void {
  const declared = new Set([...predicates.map(({ name }) => name), ...inferred]);
  for (const { name, fields } of types) {
    if (name.toLowerCase().startsWith('dgraph.')) throw builtIn(name);
    const listed = new Set(catalog.types.get(name)?.fields);
    for (const field of fields) {
      // A type goes on listing a predicate that was dropped.
      if (listed.has(field)) continue;
      const predicate = field.replace(/^~/, '');
      if (declared.has(predicate) || catalog.predicates.has(predicate)) continue;
      const message = `The type ${name} lists ${predicate}, which is not a predicate. Declare it in the same schema.`;
      throw new GraphError('invalid-schema', message);
    }
  }
}

function builtIn(name: string): GraphError {
  return new GraphError('invalid-schema', `${name} is reserved: names that start with "dgraph." cannot be changed.`);
}
