import { aggregateQuery, countQuery } from './aggregate.js';
import { declare } from './declare.js';
import type { Declaration, Kind } from './fields.js';
import { importSchemaOf } from './import-schema.js';
import { firstQuery, getQuery, listQuery } from './list.js';
import { buildModels, warningsOf, type Model } from './model.js';
import { pageQuery } from './page.js';
import { pathQuery } from './path.js';
import type { TypedSchema } from './protocol.js';
import type { IndexableFields } from './types/lookup.js';
import type { NodeType } from './types/node-type.js';
import { insert, link, remove, unlink, update, upsert } from './write.js';

/** Node types and their fields, whose edges lead to one of `Names`. */
type Shape<Names> = Record<
  string,
  Record<string, { declared: Declaration; types: { kind: Kind } | { kind: 'edge'; target: Names } }>
>;

/** What a type declares about several of its fields together. */
interface TypeOptions<Field> {
  /** Each index serves equalities on its first fields, then a range and an order on the next ones. */
  readonly indexes?: readonly (readonly [Field, ...Field[]])[];
  /** No two nodes may agree in all of these fields, unless a value is missing. Each also serves as an index. */
  readonly unique?: readonly (readonly [Field, ...Field[]])[];
}

/** A schema: a `NodeType` under the name of each type. */
export type GraphSchema<S> = TypedSchema & { readonly [T in keyof S]: NodeType<S, T> };

/**
 * Declares node types and their fields. Give the result to `open({ schema })`, and build queries and writes from it.
 * The second argument declares indexes and uniqueness over several fields.
 * @example
 * const g = schema({
 *   Person: { name: string('exact'), posts: reverse('Post', 'author') },
 *   Post: { body: string('fulltext'), author: one('Person') },
 * });
 */
export function schema<S extends Shape<keyof S>>(
  types: S,
  options?: { readonly [T in keyof S & string]?: TypeOptions<IndexableFields<S, T>> },
): GraphSchema<S> {
  const models = buildModels(types);
  const nodeTypes = Object.fromEntries(models.map((model) => [model.name, nodeType(model)]));
  return {
    ...nodeTypes,
    $tree: declare(models, options),
    $warnings: warningsOf(models),
    $import: importSchemaOf(models),
  } as GraphSchema<S>;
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
