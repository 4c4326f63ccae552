// The checks of a declaration that need neither stored data nor the registry of indexes.

import { GraphError } from '../base/errors.js';
import { excerpt } from '../base/wording.js';
import type { PredicateSchema, ScalarType } from './schema-tree.js';

/** The options that Dgraph has too. */
export const DGRAPH_HNSW_OPTIONS = ['metric', 'exponent', 'maxLevels', 'efConstruction', 'efSearch'];

/** Refuses a name that cannot be declared or written to. Of the reserved names only `dgraph.type` passes. */
export function checkPredicateName(name: string): void {
  const problem =
    predicateNameProblem(name) ?? (isReserved(name) ? 'names that start with "dgraph." are reserved' : '');
  if (problem) throw new GraphError('invalid-schema', `${excerpt(name)} cannot name a predicate: ${problem}.`);
}

function isReserved(name: string): boolean {
  return name !== 'dgraph.type' && /^dgraph\./i.test(name);
}

export function predicateNameProblem(name: string): string | undefined {
  if (name === '' || name === '*' || name.toLowerCase() === 'uid') return 'it is reserved';
  // Dgraph writes to no name with a tilde, but the vocabularies of ordinary RDF have them in their URLs.
  if (name.includes('~') && !/^[a-z][a-z\d+.-]*:\/\//i.test(name))
    return '"~" marks a reverse edge, which follows from the forward one';
  return /[\s\p{Cc}\p{Cs}@<>"{}|^`\\]/u.test(name)
    ? 'it holds a space, a control character or one of @ < > " { } | ^ ` \\'
    : undefined;
}

/** Refuses directives that do not suit the type, or each other. */
export function checkPredicate(predicate: PredicateSchema): void {
  const problem = declarationProblem(predicate);
  if (problem) throw new GraphError('invalid-schema', `${predicate.name}: ${problem}`);
}

export function declarationProblem(predicate: PredicateSchema): string | undefined {
  const { type, list, indexes = [] } = predicate;
  const names = indexes.map(({ name }) => name);
  if (list && (type === 'bool' || type === 'password')) return `there are no lists of ${type}.`;
  if (predicate.reverse && type !== 'uid') return `@reverse needs the type uid or [uid], not ${type}.`;
  if (predicate.lang && (type !== 'string' || list)) return '@lang needs the type string, and not a list.';
  if (names.length && (type === 'uid' || type === 'default' || type === 'password' || type === 'binary')) {
    return `the type ${type} cannot have an index.`;
  }
  if (new Set(names).size < names.length) return 'an index is listed twice.';
  for (const name of names) {
    const needed = indexedType(name) ?? type;
    if (needed !== type) return `the index ${name} is for the type ${needed}, not ${type}.`;
  }
  if (predicate.unique && !names.some((name) => name === 'hash' || name === 'exact' || name === 'int')) {
    return '@unique needs a string with @index(hash) or @index(exact), or an int with @index(int).';
  }
  return predicate.upsert && !names.length ? '@upsert needs an @index.' : undefined;
}

/** The type that one of Dgraph's indexes is for. The engine judges all other names. */
function indexedType(index: string): ScalarType | undefined {
  if (['exact', 'hash', 'sha256', 'term', 'fulltext', 'trigram', 'ngram'].includes(index)) return 'string';
  if (['year', 'month', 'day', 'hour'].includes(index)) return 'datetime';
  if (index === 'hnsw') return 'float32vector';
  return (['int', 'float', 'bigfloat', 'bool', 'geo'] as const).find((type) => type === index);
}
