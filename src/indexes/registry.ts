// Every kind of index and every function that indexes offer, by name.

import { GraphError } from '../base/errors.js';
import type { IndexSchema, PredicateSchema } from '../dql/schema-tree.js';
import type { ValueType } from '../values/value.js';
import type { FieldFunction, IndexFamily, IndexKind, SearchFunction } from './contract.js';
import { geoIndexes } from './geo/index.js';
import { scalarIndexes } from './scalar/index.js';
import { textIndexes } from './text/index.js';
import { trigramIndexes } from './trigram/index.js';
import { vectorIndexes } from './vector/index.js';

const FAMILIES: readonly IndexFamily[] = [scalarIndexes, trigramIndexes, textIndexes, geoIndexes, vectorIndexes];

const KINDS = FAMILIES.flatMap((family) => family.kinds);
const KINDS_BY_NAME = new Map(
  KINDS.flatMap((kind) => [kind.name, ...(kind.aliases ?? [])].map((name) => [name, kind])),
);
const SEARCHES = byName(FAMILIES.flatMap((family) => family.searches));
const FIELDS = byName(FAMILIES.flatMap((family) => family.fields ?? []));

function byName<F extends { readonly name: string }>(functions: readonly F[]): Map<string, F[]> {
  const map = new Map<string, F[]>();
  for (const fn of functions) map.set(fn.name, [...(map.get(fn.name) ?? []), fn]);
  return map;
}

export function indexKind(name: string): IndexKind | undefined {
  return KINDS_BY_NAME.get(name);
}

/** Undefined when no function has that name. Without a `type`, any function of that name will do. */
export function searchFunction(name: string, type?: ValueType): SearchFunction | undefined {
  return forType(SEARCHES.get(name), type);
}

export function searchFunctionNames(): string[] {
  return [...SEARCHES.keys()];
}

export function fieldFunction(name: string, type?: ValueType): FieldFunction | undefined {
  return forType(FIELDS.get(name), type);
}

function forType<F extends SearchFunction | FieldFunction>(named: F[] | undefined, type?: ValueType): F | undefined {
  if (!named || !type) return named?.[0];
  const applicable = named.find((fn) => !fn.types || fn.types.includes(type));
  if (applicable) return applicable;
  const types = named.flatMap((fn) => fn.types ?? []).join(' or ');
  throw new GraphError('invalid-query', `${named[0].name}() needs a predicate of type ${types}, not ${type}.`);
}

/** The predicate's indexes under their proper names. Refuses unknown kinds and options, and a kind of another type. */
export function checkedIndexes(predicate: PredicateSchema): IndexSchema[] {
  const refuse = (reason: string) => new GraphError('invalid-schema', `${predicate.name}: ${reason}`);
  const seen = new Set<IndexKind>();
  return (predicate.indexes ?? []).map((index) => {
    const kind = indexKind(index.name);
    if (kind?.type !== predicate.type) {
      const applicable = KINDS.filter(({ type }) => type === predicate.type).map(({ name }) => name);
      const advice = applicable.length ? `Use ${applicable.join(', ')}.` : 'That type cannot be indexed.';
      throw refuse(`there is no index "${index.name}" for type ${predicate.type}. ${advice}`);
    }
    if (seen.has(kind)) throw refuse(`the index ${kind.name} is named twice.`);
    const otherSortable = kind.ordered && [...seen].find((other) => other.ordered);
    if (otherSortable)
      throw refuse(`only one index may be sortable. Keep either ${otherSortable.name} or ${kind.name}.`);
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
