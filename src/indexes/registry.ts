// Every kind of index and every function that indexes offer, by name. The scalar ones are built in; parts add the rest.

import { GraphError } from '../base/errors.js';
import { ExtensionPoint, type Parts } from '../base/parts.js';
import type { IndexSchema, PredicateSchema } from '../dql/schema-tree.js';
import type { ValueType } from '../values/value.js';
import type { FieldFunction, IndexKind, SearchFunction, WordLookup } from './contract.js';
import { equality } from './scalar/equality.js';
import { SCALAR_KINDS } from './scalar/kinds.js';
import { rangeFunctions } from './scalar/ranges.js';

export const INDEX_KINDS = new ExtensionPoint<IndexKind>(
  (name) => `The index ${name}`,
  {
    trigrams: ['trigram'],
    text: ['term', 'fulltext', 'ngram', 'word'],
    geo: ['geo'],
    vectors: ['hnsw', 'partitioned'],
    blobs: ['blob'],
  },
  SCALAR_KINDS,
);

export const SEARCH_FUNCTIONS = new ExtensionPoint<SearchFunction>(
  (name) => `${name}()`,
  {
    trigrams: ['regexp', 'match'],
    text: ['allofterms', 'anyofterms', 'alloftext', 'anyoftext', 'ngram', 'bm25', 'phrase', 'prefix', 'fuzzy'],
    geo: ['near', 'within', 'contains', 'intersects', 'inbox', 'nearest'],
    vectors: ['similar_to', 'nearest'],
  },
  [equality, ...rangeFunctions],
);

export const COMPUTED_FIELDS = new ExtensionPoint<FieldFunction>((name) => `${name}()`, {
  passwords: ['checkpwd'],
  text: ['highlight'],
  geo: ['distance'],
  vectors: ['distance'],
});

export const WORD_LOOKUPS = new ExtensionPoint<WordLookup>((name) => `db.${name}`, { text: ['lookup'] });

/** Dgraph's spelling of a kind's name, which a schema may use too. */
const ALIASES: ReadonlyMap<string, string> = new Map([['partionedhnsw', 'partitioned']]);

/** Where two parts have a function of one name, the predicate's type tells which of them a call needs. */
const PART_FOR_TYPE: Partial<Record<ValueType, string>> = { geo: 'geo', float32vector: 'vectors' };

/**
 * The function of that name for a predicate of that type. Without a `type`, any function of that name will do.
 * `name` must be one of the point's `names`.
 */
export function functionFor<F extends SearchFunction | FieldFunction>(
  parts: Parts,
  point: ExtensionPoint<F>,
  name: string,
  type?: ValueType,
): F {
  const named = parts.named(point, name);
  const applicable = named.find((fn) => !type || !fn.types || fn.types.includes(type));
  if (applicable) return applicable;
  const part = type && PART_FOR_TYPE[type];
  if (part && point.suppliersOf(name).includes(part)) throw point.absent(name, [part]);
  if (!named.length) throw point.absent(name);
  const types = named.flatMap((fn) => fn.types ?? []).join(' or ');
  throw new GraphError('invalid-query', `${name}() needs a predicate of type ${types}, not ${type}.`);
}

/** The predicate's indexes under their proper names. Refuses unknown kinds and options, and a kind of another type. */
export function checkedIndexes(predicate: PredicateSchema, parts: Parts): IndexSchema[] {
  const refuse = (reason: string) => new GraphError('invalid-schema', `${predicate.name}: ${reason}`);
  const seen = new Set<IndexKind>();
  return (predicate.indexes ?? []).map((index) => {
    const kindName = ALIASES.get(index.name) ?? index.name;
    const kind = INDEX_KINDS.names.has(kindName) ? parts.require(INDEX_KINDS, kindName) : undefined;
    if (kind?.type !== predicate.type) {
      const applicable = parts.all(INDEX_KINDS).flatMap(({ name, type }) => (type === predicate.type ? name : []));
      const advice = applicable.length ? `Use ${applicable.join(', ')}.` : 'That type cannot be indexed.';
      throw refuse(`there is no index "${index.name}" for type ${predicate.type}. ${advice}`);
    }
    if (seen.has(kind)) throw refuse(`the index ${kind.name} is named twice.`);
    seen.add(kind);
    const known = new Map(Object.entries(kind.options ?? {}));
    for (const [name, text] of Object.entries(index.options ?? {})) {
      const option = known.get(name);
      if (!option)
        throw refuse(`${kind.name} has no option "${name}". It has ${[...known.keys()].join(', ') || 'none'}.`);
      if (!option.accepts(text)) throw refuse(`${kind.name}(${name}: "${text}"): expected ${option.expected}.`);
    }
    return { ...index, name: kind.name };
  });
}
