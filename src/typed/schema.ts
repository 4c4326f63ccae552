import { aggregateQuery, countQuery } from './aggregate.js';
import { allQuery } from './all.js';
import { buildModels, warningsOf } from './build-models.js';
import { declare } from './declare.js';
import { analysisQuery, pathsQuery, subgraphQuery } from './graph-questions.js';
import { importSchemaOf } from './import-schema.js';
import { firstQuery, getQuery, listQuery } from './list.js';
import type { Model } from './model.js';
import { typedMigrationOf, type DeclaredTypes } from './migration.js';
import { pageQuery } from './page.js';
import { pathQuery } from './path.js';
import type { TypedSchema } from './protocol.js';
import { searchQuery } from './search-across.js';
import { typedSyncOf } from './sync.js';
import type { CombinedQueries } from './types/combined.js';
import type { WithDerived } from './types/derived.js';
import type { GraphQuestions } from './types/graph.js';
import type { Checked } from './types/lookup.js';
import type { NodeType } from './types/node-type.js';
import type { OptionsInput, SchemaInput, TypesShape } from './types/schema-input.js';
import { noteUniqueKeys } from './unique-keys.js';
import { insert, link, remove, unlink, update, upsert } from './write.js';

/** A schema: a `NodeType` under the name of each type, and the questions that span types. `O` is the second argument of `schema()`. */
export type GraphSchema<S, O = unknown> = TypedSchema &
  GraphQuestions<WithDerived<S>> &
  CombinedQueries<WithDerived<S>> & {
    readonly [T in keyof S]: NodeType<unknown extends O ? WithDerived<S> : WithDerived<S> & { $options: O }, T>;
  };

/**
 * Declares node types and their fields. Give the result to `open({ schema })`, and build queries and writes from it.
 * The second argument declares indexes and uniqueness over several fields, and which types are local.
 * @example
 * const g = schema({
 *   Person: { name: string('exact'), posts: reverse('Post', 'author') },
 *   Post: { body: string('fulltext'), author: one('Person') },
 * });
 */
export function schema<S extends TypesShape, const O = unknown>(
  types: Checked<S, SchemaInput<S>>,
  options?: Checked<O, OptionsInput<S, O>>,
): GraphSchema<S, O> {
  const models = buildModels(types);
  const tree = declare(models, options);
  noteUniqueKeys(models, tree);
  const nodeTypes = Object.fromEntries(models.map((model) => [model.name, nodeType(model)]));
  return {
    ...nodeTypes,
    ...graphMembers(new Map(models.map((model) => [model.name, model]))),
    $tree: tree,
    $warnings: warningsOf(models),
    $import: importSchemaOf(models),
    $sync: typedSyncOf(models, options),
    $migration: typedMigrationOf(types as DeclaredTypes, models),
  } as GraphSchema<S, O>;
}

function graphMembers(
  types: Model['schema'],
): Record<keyof GraphQuestions<unknown> | keyof CombinedQueries<unknown>, unknown> {
  return {
    $subgraph: (options: unknown) => subgraphQuery(types, options),
    $paths: (options: unknown) => pathsQuery(types, options),
    $analyze: (options: unknown) => analysisQuery(types, options),
    $search: (options: unknown) => searchQuery(types, options),
    $all: allQuery,
  };
}

function nodeType(model: Model): Record<Exclude<keyof NodeType<unknown, unknown>, 'types'>, unknown> {
  return {
    query: (options: unknown = {}) => listQuery(model, options),
    first: (options: unknown = {}) => firstQuery(model, options),
    get: (target: unknown, options: unknown = {}) => getQuery(model, target, options),
    page: (options: unknown) => pageQuery(model, options),
    count: (options: unknown = {}) => countQuery(model, options),
    aggregate: (options: unknown) => aggregateQuery(model, options),
    path: (options: unknown) => pathQuery(model, options),
    select: (select: unknown) => select,
    where: (where: unknown) => where,
    insert: (nodes: unknown) => insert(model, nodes),
    upsert: (by: unknown, nodes: unknown) => upsert(model, by, nodes),
    update: (target: unknown, patch: unknown) => update(model, target, patch),
    link: (target: unknown, edge: string, others: unknown) => link(model, target, edge, others),
    unlink: (target: unknown, edge: string, others: unknown) => unlink(model, target, edge, others),
    remove: (target: unknown) => remove(model, target),
  };
}
