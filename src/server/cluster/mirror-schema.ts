// What Dgraph declares for the mirror: the app's synced predicates, without anything that would span spaces.

import type { SyncedSchema } from '../../contract/sync-data.js';
import type { IndexSchema, PredicateSchema, Schema } from '../../dql/schema-tree.js';
import { COLLATED_TYPE, SPACE_PREDICATE } from '../../remote/mirror.js';

/** Under `hnsw`, writers of unrelated vectors abort each other. The other kinds are unknown to Dgraph. */
const UNMIRRORED_INDEXES = ['hnsw', 'partitioned', 'partionedhnsw', 'word', 'blob', 'collated'];

type Holding = Pick<PredicateSchema, 'type' | 'list'>;

export function mirrorSchemaOf(tree: Schema, synced: SyncedSchema): Schema {
  const types = synced.types.map(({ name, key, fields }) => ({
    name,
    fields: [key, ...fields].map(({ predicate }) => predicate).filter(isMirrored),
  }));
  const names = new Set(types.flatMap(({ fields }) => fields));
  const predicates = tree.predicates.filter(({ name }) => names.has(name));
  const collated = predicates.filter(({ collate }) => collate).map(({ name }) => name);
  return {
    predicates: [
      { name: SPACE_PREDICATE, type: 'string', indexes: [{ name: 'hash' }] },
      ...predicates.map(withoutRules),
    ],
    types: [
      ...types.map(({ name, fields }) => ({ name, fields: [...fields, SPACE_PREDICATE] })),
      ...(collated.length ? [{ name: COLLATED_TYPE, fields: collated }] : []),
    ],
  };
}

/** The names that start with `sync.` hold the exact records. */
export function isMirrored(predicate: string): boolean {
  return !predicate.startsWith('sync.');
}

/** Whether Dgraph can go from one declaration to the other and keep the values. */
export function isWidening(from: Holding, to: Holding): boolean {
  const keepsType = from.type === to.type || from.type === 'default' || (from.type === 'int' && to.type === 'float');
  return keepsType && !(from.list && !to.list);
}

function withoutRules({ name, type, list, reverse, count, lang, collate, indexes = [] }: PredicateSchema) {
  const kept = indexes.filter(isMirroredIndex);
  const findsEquals = kept.some((index) => index.name === 'hash' || index.name === 'exact');
  return {
    name,
    type,
    list,
    reverse,
    count,
    lang,
    indexes: collate && !findsEquals ? [...kept, { name: 'hash' }] : kept,
  };
}

/** An index with options of our own would give other answers without them. */
function isMirroredIndex({ name, options = {} }: IndexSchema): boolean {
  return !UNMIRRORED_INDEXES.includes(name) && !Object.keys(options).length;
}
