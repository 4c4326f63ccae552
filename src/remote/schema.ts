// Reading a server's schema, and changing it.

import { GraphError } from '../base/errors.js';
import { BLOB_INDEX } from '../contract/blob.js';
import type { Data } from '../contract/service.js';
import { DGRAPH_HNSW_OPTIONS } from '../dql/check-schema.js';
import { parseSchema } from '../dql/parse-schema.js';
import { printCompoundIndex, printPredicate } from '../dql/print-schema.js';
import type { IndexSchema, PredicateSchema, ScalarType, Schema, TypeSchema } from '../dql/schema-tree.js';
import { COLLATED_TYPE } from './mirror.js';
import { unsupported } from './unsupported.js';

/** The answer to `schema {}`. */
interface Described {
  schema?: (Pick<PredicateSchema, 'list' | 'reverse' | 'count' | 'lang' | 'upsert' | 'unique'> & {
    predicate: string;
    type: ScalarType;
    tokenizer?: string[];
    no_conflict?: true;
  })[];
  types?: { name: string; fields?: { name: string }[] }[];
}

export function schemaIn(data: Data): Schema {
  const { schema = [], types = [] } = data as Described;
  const collated = new Set(types.find(({ name }) => name === COLLATED_TYPE)?.fields?.map(({ name }) => name));
  return {
    predicates: schema.map(({ predicate, tokenizer, no_conflict, ...rest }) => ({
      ...rest,
      name: predicate,
      noConflict: no_conflict,
      ...(collated.has(predicate) && { collate: true }),
      // A tokenizer is described by its text, options included.
      indexes: tokenizer && parseSchema(`p: ${rest.type} @index(${tokenizer.join()}) .`).predicates[0].indexes,
    })),
    types: types.map(({ name, fields = [] }) => ({ name, fields: fields.map((field) => field.name) })),
  };
}

/** Refuses our own rules, kinds of index and options. `@json` and a plain compound index change no answer, and are left out. */
export function adaptSchema({ predicates, types }: Schema): Schema {
  const adapt = (predicate: PredicateSchema) => predicate.indexes?.map((index) => adaptIndex(predicate.name, index));
  for (const predicate of predicates) refuseOwnDirectives(predicate);
  return {
    predicates: predicates.map((predicate) => ({ ...predicate, json: undefined, indexes: adapt(predicate) })),
    types: types.map(adaptType),
  };
}

function refuseOwnDirectives(predicate: PredicateSchema): void {
  const own = (['collate', 'oneOf', 'onDelete', 'acyclic'] as const).find((directive) => predicate[directive]);
  if (!own) return;
  const advice = own === 'onDelete' ? 'Leave out onDelete(), and required() on an edge.' : 'Leave it out.';
  throw unsupported(`the directive @${own.toLowerCase()} of ${predicate.name}`, advice);
}

function adaptType({ name, fields, key, indexes }: TypeSchema): TypeSchema {
  if (key) throw unsupported(`the key of ${name}`, `Declare ${key.field} as unique and required instead.`);
  const unique = indexes?.find((index) => index.unique);
  if (unique) throw unsupported(`the rule ${printCompoundIndex(unique)} of ${name}`, 'Leave it out.');
  return { name, fields };
}

function adaptIndex(predicate: string, { name, options = {} }: IndexSchema): IndexSchema {
  if (name === BLOB_INDEX) throw unsupported(`the blob field ${predicate}`, 'Store the URL of the file instead.');
  if (name === 'word' || name === 'partitioned') {
    throw unsupported(`the ${name} index of ${predicate}`, `Use ${name === 'word' ? 'term or fulltext' : 'hnsw'}.`);
  }
  // `dimensions` only checks lengths, so no answer changes without it.
  const { dimensions: _, ...kept } = options;
  const foreign = Object.keys(kept).find((key) => name !== 'partionedhnsw' && !DGRAPH_HNSW_OPTIONS.includes(key));
  if (foreign) throw unsupported(`the option ${foreign} of the ${name} index of ${predicate}`, 'Leave it out.');
  return { name, options: kept };
}

/** The declarations that change when `wanted` is added to what the server has. Nothing is taken away. */
export function additions(stored: Schema, wanted: Schema): Schema {
  const predicates = new Map(stored.predicates.map((predicate) => [predicate.name, predicate]));
  const types = new Map(stored.types.map(({ name, fields }) => [name, fields]));
  return {
    predicates: wanted.predicates.flatMap((predicate) => {
      const old = predicates.get(predicate.name);
      const merged = old ? merge(old, predicate) : predicate;
      return old && printPredicate(old) === printPredicate(merged) ? [] : [merged];
    }),
    types: wanted.types.flatMap(({ name, fields }): TypeSchema[] => {
      const old = types.get(name);
      const all = [...new Set([...(old ?? []), ...fields])];
      return all.length === old?.length ? [] : [{ name, fields: all }];
    }),
  };
}

function merge(old: PredicateSchema, wanted: PredicateSchema): PredicateSchema {
  if (old.type !== wanted.type || (old.list && !wanted.list)) {
    const message = `Connecting does not change the type of ${wanted.name}, which the server declares as "${printPredicate(old)}"`;
    throw new GraphError('invalid-schema', `${message} Connect without a schema, and call db.alter() if you mean it.`);
  }
  const indexes = new Map<string, IndexSchema>();
  for (const { name, options } of [...(old.indexes ?? []), ...(wanted.indexes ?? [])]) {
    indexes.set(name, { name, options: { ...indexes.get(name)?.options, ...options } });
  }
  return { ...old, ...wanted, indexes: [...indexes.values()] };
}
