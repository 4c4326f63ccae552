// The checks of a declaration that need neither stored data nor the registry of indexes.

import { GraphError } from '../base/errors.js';
import { excerpt } from '../base/wording.js';
import { canonicalInt } from './canonical.js';
import type { CompoundIndexSchema, PredicateSchema, ScalarType, TypeSchema } from './schema-tree.js';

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
  if (predicate.unique && !names.some(findsUniqueValues)) {
    return '@unique needs a string with @index(hash) or @index(exact), or an int with @index(int).';
  }
  if (predicate.collate && type !== 'string') return `@collate needs the type string, not ${type}.`;
  if (predicate.json && (type !== 'string' || predicate.list)) return '@json needs the type string, and no list.';
  if (names.includes('collated') && !predicate.collate) return 'the index collated needs @collate.';
  return predicate.upsert && !names.length ? '@upsert needs an @index.' : ruleProblem(predicate);
}

function findsUniqueValues(index: string): boolean {
  return index === 'hash' || index === 'exact' || index === 'int';
}

/** The declaration with `@unique`, and with an index for it if it has none that would do. */
export function madeUnique(predicate: PredicateSchema): PredicateSchema {
  const { type, indexes = [] } = predicate;
  const added = indexes.some(({ name }) => findsUniqueValues(name)) ? [] : [{ name: type === 'int' ? 'int' : 'hash' }];
  return { ...predicate, indexes: [...indexes, ...added], upsert: true, unique: true };
}

function ruleProblem({ type, oneOf, onDelete, acyclic }: PredicateSchema): string | undefined {
  if ((onDelete ?? acyclic) && type !== 'uid') {
    return `@${onDelete ? 'ondelete' : 'acyclic'} needs the type uid or [uid], not ${type}.`;
  }
  if (!oneOf) return undefined;
  if (type !== 'string' && type !== 'int') return `@oneof needs the type string or int, not ${type}.`;
  if (!oneOf.length || new Set(oneOf).size < oneOf.length) return '@oneof needs one or more values, each listed once.';
  const wrong = type === 'int' ? oneOf.find((text) => canonicalInt(text) !== text) : undefined;
  return wrong === undefined ? undefined : `@oneof lists ${excerpt(wrong)}, which is not a plain whole number.`;
}

/** What is wrong with a type's key or compound indexes, as far as that shows without its predicates' declarations. */
export function typeProblem({ fields, key, indexes = [] }: TypeSchema): string | undefined {
  const used = [...(key ? [key.field] : []), ...indexes.flatMap((index) => index.fields)];
  const stray = used.find((field) => field.startsWith('~') || !fields.includes(field));
  if (stray !== undefined) return `a key or an index can use only predicates that the type lists, and not ${stray}.`;
  for (const [i, index] of indexes.entries()) {
    if (!index.fields.length) return 'an index needs at least one field.';
    if (new Set(index.fields).size < index.fields.length)
      return `the index (${index.fields.join(', ')}) repeats a field.`;
    if (indexes.findIndex((other) => sameFields(other, index)) < i)
      return `the index (${index.fields.join(', ')}) is listed twice.`;
  }
  return undefined;
}

/** A type has at most one compound index on a sequence of fields, so this tells whether two are the same index. */
export function sameFields(a: CompoundIndexSchema, b: CompoundIndexSchema): boolean {
  return a.fields.length === b.fields.length && a.fields.every((field, i) => field === b.fields[i]);
}

/** Why a predicate cannot be a field of a compound index. */
export function compoundFieldProblem({ name, type, list }: PredicateSchema): string | undefined {
  if (list) return `${name} is a list`;
  const isSortable = ['string', 'int', 'float', 'bigfloat', 'bool', 'datetime', 'uid'].includes(type);
  return isSortable ? undefined : `${name} has the type ${type}, which has no order`;
}

/** Why a predicate cannot be a type's key. */
export function keyFieldProblem({ name, type, list, lang }: PredicateSchema, generated?: true): string | undefined {
  if (list ?? lang) return `${name} can have several values`;
  if (type === 'string' || (type === 'int' && !generated)) return undefined;
  return `${name} has the type ${type}, and not ${generated ? 'string' : 'string or int'}`;
}

/** The type that one of Dgraph's indexes is for. The engine judges all other names. */
function indexedType(index: string): ScalarType | undefined {
  if (['exact', 'hash', 'sha256', 'collated', 'term', 'fulltext', 'trigram', 'ngram'].includes(index)) return 'string';
  if (['year', 'month', 'day', 'hour'].includes(index)) return 'datetime';
  if (index === 'hnsw') return 'float32vector';
  return (['int', 'float', 'bigfloat', 'bool', 'geo'] as const).find((type) => type === index);
}
