// Changes to the schema, applied to a draft.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { checkPredicate, checkPredicateName } from '../dql/check-schema.js';
import type { PredicateSchema, Schema, TypeSchema } from '../dql/schema-tree.js';
import { builtInCatalog, catalogEntryFor, TYPE_DECLARATION } from '../graph/built-in.js';
import { sameDeclaration, TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { parseRunName, VALUES_KEY } from '../graph/run-names.js';
import { checkedIndexes } from '../indexes/registry.js';
import { buildDerived, derivedRunsOf, type BuildHooks, type DerivedRuns } from './build-derived.js';
import type { Draft } from './draft.js';
import { checkUnique } from './unique.js';

export interface AlterHooks extends Pick<BuildHooks, 'spill'> {
  /** Called before a predicate's facts are read, with about how many there are. */
  onStart?(facts: number): void;
  onProgress?(predicate: string, done: number, total: number): void;
}

/**
 * Replaces the declarations that the schema mentions. The predicates named in `inferred` count as made by a write,
 * and a type may list them before they exist.
 */
export async function alterSchema(draft: Draft, schema: Schema, hooks: AlterHooks, inferred: readonly string[] = []) {
  const { task } = draft.graph;
  const inferredNames = new Set(inferred);
  const declarations = schema.predicates.map((predicate) =>
    checked(predicate, inferredNames.has(predicate.name), task.parts),
  );
  for (const declaration of declarations) await checkChange(draft.graph, declaration);
  checkTypes(draft, schema, inferred);

  let existing: RunsByPredicate | undefined;
  for (const declaration of declarations) {
    if (task.shouldYield) await task.yield();
    const earlier = draft.catalog.predicates.get(declaration.name);
    const isInferred = inferredNames.has(declaration.name);
    if (earlier && sameDeclaration(earlier, declaration) && Boolean(earlier.inferred) === isInferred) continue;
    const entry = catalogEntryFor(declaration, earlier ?? { id: draft.catalog.nextId }, task.parts);
    const predicate: Predicate = isInferred ? { ...entry, inferred: true } : entry;
    draft.define(predicate);
    if (earlier)
      await rebuildDerived(
        draft,
        predicate,
        (existing ??= derivedRunsByPredicate(draft)),
        keptRoles(earlier, predicate),
        hooks,
      );
    if (earlier && predicate.unique && (!earlier.unique || earlier.type !== predicate.type)) {
      await checkAllUnique(draft, predicate);
    }
  }
  const types = schema.types.filter(
    (type) => JSON.stringify(type) !== JSON.stringify(draft.catalog.types.get(type.name)),
  );
  if (types.length) setTypes(draft, [...draft.catalog.types.values(), ...types]);
}

/** Rebuilds everything that is derived from the predicate's facts. */
export async function reindexPredicate(draft: Draft, earlier: Predicate, hooks: AlterHooks): Promise<void> {
  const predicate = { ...earlier, versions: catalogEntryFor(earlier, earlier, draft.graph.task.parts).versions };
  draft.define(predicate);
  await rebuildDerived(draft, predicate, derivedRunsByPredicate(draft), new Set(), hooks);
}

export function dropPredicate(draft: Draft, name: string): void {
  if (name.toLowerCase().startsWith('dgraph.')) throw builtIn(name);
  const predicate = draft.catalog.predicates.get(name);
  if (!predicate) return;
  draft.clearRuns((run) => parseRunName(run).id === predicate.id);
  draft.setState({ catalog: draft.catalog.withoutPredicate(name) });
}

export function dropType(draft: Draft, name: string): void {
  const { types } = draft.catalog;
  if (!types.has(name)) return;
  const kept = [...types.values()].filter((type) => type.name !== name);
  setTypes(draft, kept);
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
  const { nextId, appVersion, requires } = draft.catalog;
  draft.setState({ catalog: builtInCatalog(nextId).with({ appVersion, requires }) });
}

function setTypes(draft: Draft, types: readonly TypeSchema[]): void {
  draft.setState({ catalog: draft.catalog.withTypes(new Map(types.map((type) => [type.name, type]))) });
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
    const advice = `Copy the data to another predicate, or remove it with db.drop({ predicate: '${name}' }).`;
    return new GraphError('invalid-schema', `${name} cannot change ${change}. ${advice}`);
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

/** The roles of the derived runs that stay valid when `earlier` becomes `next`. An index's role is its kind. */
function keptRoles(earlier: Predicate, next: Predicate): Set<string> {
  const kept = new Set<string>();
  if (earlier.type !== next.type) return kept;
  const spell = (options = {}) => JSON.stringify(Object.entries(options).sort(([a], [b]) => (a < b ? -1 : 1)));
  for (const { name, options } of next.indexes ?? []) {
    const old = earlier.indexes?.find((index) => index.name === name);
    if (old && spell(old.options) === spell(options) && earlier.versions[name] === next.versions[name]) kept.add(name);
  }
  const [had, has] = [derivedRunsOf(earlier), derivedRunsOf(next)];
  if (had.reverse && has.reverse) kept.add('reverse');
  if (had.count && has.count) kept.add('count');
  if (had.reverseCount && has.reverseCount) kept.add('count.reverse');
  return kept;
}

/** The names of the runs that hold indexes, reverse edges and counts, by the id of their predicate. */
type RunsByPredicate = ReadonlyMap<number, readonly string[]>;

function derivedRunsByPredicate(draft: Draft): RunsByPredicate {
  const byId = new Map<number, string[]>();
  for (const [run] of draft.state.snapshot.runs()) {
    const { id, isData } = parseRunName(run);
    if (!isData && !byId.get(id)?.push(run)) byId.set(id, [run]);
  }
  return byId;
}

async function rebuildDerived(
  draft: Draft,
  predicate: Predicate,
  existing: RunsByPredicate,
  kept: ReadonlySet<string>,
  hooks: AlterHooks,
) {
  const stale = (existing.get(predicate.id) ?? []).filter((run) => !kept.has(parseRunName(run).role.split('/')[0]));
  draft.apply(stale.map((run) => ({ run, clear: true, segment: undefined })));
  const all = derivedRunsOf(predicate);
  const derived: DerivedRuns = {
    indexes: all.indexes.filter((kind) => !kept.has(kind)),
    reverse: all.reverse && !kept.has('reverse'),
    count: all.count && !kept.has('count'),
    reverseCount: all.reverseCount && !kept.has('count.reverse'),
  };
  if (!derived.indexes.length && !derived.reverse && !derived.count && !derived.reverseCount) return;
  const runs = [draft.graph.edges(predicate), ...draft.graph.columns(predicate)];
  hooks.onStart?.(runs.reduce((sum, { size }) => sum + size, 0));
  await buildDerived(draft, predicate, derived, {
    spill: () => hooks.spill?.() ?? Promise.resolve(),
    onProgress: (done, total) => hooks.onProgress?.(predicate.name, done, total),
  });
}

async function checkAllUnique(draft: Draft, predicate: Predicate): Promise<void> {
  for (const column of draft.graph.columns(predicate)) {
    for await (const { values } of column.scan()) {
      await checkUnique(draft.graph, { predicate: predicate.name, lang: column.lang, values: values.flat() });
    }
  }
}

function builtIn(name: string): GraphError {
  return new GraphError('invalid-schema', `${name} is reserved: names that start with "dgraph." cannot be changed.`);
}
