// The answer to `schema {}`.

import type { IndexSchema } from '../dql/schema-tree.js';
import type { SchemaQuery } from '../dql/tree.js';
import type { Predicate, TypeEntry } from '../graph/catalog.js';
import { buildingIndexes } from '../graph/column.js';
import { isReady } from '../graph/compound.js';
import type { Graph } from '../graph/graph.js';
import { compareText } from '../values/compare.js';
import type { AnswerObject } from './output/answer-writer.js';

/** For each selectable field, its key in the answer and its value. What is false or empty is left out. */
const FIELDS: readonly (readonly [field: string, key: string, of: (predicate: Predicate) => unknown])[] = [
  ['type', 'type', ({ type }) => type],
  ['index', 'index', ({ type, indexes }) => type !== 'float32vector' && indexes !== undefined && indexes.length > 0],
  ['tokenizer', 'tokenizer', ({ indexes }) => indexes?.map(tokenizerText)],
  ['building', 'building', buildingIndexes],
  ['reverse', 'reverse', ({ reverse }) => reverse],
  ['count', 'count', ({ count }) => count],
  ['list', 'list', ({ list }) => list],
  ['upsert', 'upsert', ({ upsert, unique }) => upsert ?? unique],
  ['unique', 'unique', ({ unique }) => unique],
  ['lang', 'lang', ({ lang }) => lang],
  ['noconflict', 'no_conflict', ({ noConflict }) => noConflict],
  ['collate', 'collate', ({ collate }) => collate],
  ['json', 'json', ({ json }) => json],
  ['oneof', 'one_of', ({ oneOf }) => oneOf?.slice()],
  ['ondelete', 'on_delete', ({ onDelete }) => onDelete],
  ['acyclic', 'acyclic', ({ acyclic }) => acyclic],
  ['vector_specs', 'index_specs', ({ type, indexes }) => type === 'float32vector' && indexes?.map(indexSpec)],
];

export function describeSchema(graph: Graph, { predicates, types, fields }: SchemaQuery): AnswerObject {
  const everything = !predicates && !types;
  const declared = everything
    ? graph.predicates()
    : [...new Set(predicates)].flatMap((name) => graph.predicate(name) ?? []);
  const defined =
    everything || types ? [...graph.types().values()].filter(({ name }) => !types || types.includes(name)) : [];
  return withoutBlanks({
    schema: declared.sort(byName).map((predicate) => describePredicate(predicate, fields)),
    types: defined.sort(byName).map(describeType),
  });
}

function describePredicate(predicate: Predicate, fields: readonly string[] | undefined): AnswerObject {
  // `building` is a passing state and no part of a declaration, so it has to be asked for.
  const selected = FIELDS.filter(([field]) => (fields?.length ? fields.includes(field) : field !== 'building'));
  return withoutBlanks({
    predicate: predicate.name,
    ...Object.fromEntries(selected.map(([, key, of]) => [key, of(predicate)])),
  });
}

function describeType({ name, fields, key, indexes }: TypeEntry): AnswerObject {
  const described = indexes?.map((index) =>
    withoutBlanks({ fields: [...index.fields], unique: index.unique, building: !isReady(index) }),
  );
  return {
    fields: fields.map((field) => ({ name: field })),
    name,
    ...withoutBlanks({ key: key && { ...key }, indexes: described }),
  };
}

function tokenizerText({ name, options }: IndexSchema): string {
  const pairs = Object.entries(options ?? {}).map((pair) => pair.map((text) => JSON.stringify(text)).join(':'));
  return pairs.length ? `${name}(${pairs.join(',')})` : name;
}

function indexSpec({ name, options }: IndexSchema): AnswerObject {
  return withoutBlanks({ name, options: Object.entries(options ?? {}).map(([key, value]) => ({ key, value })) });
}

function withoutBlanks(members: AnswerObject): AnswerObject {
  return Object.fromEntries(
    Object.entries(members).filter(([, value]) => (Array.isArray(value) ? value.length : value)),
  );
}

function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return compareText(a.name, b.name);
}
