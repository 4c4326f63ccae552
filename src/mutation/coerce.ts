// Makes a write agree with the schema: it declares and widens predicates, and converts values.

import { GraphError, inField, withLocation } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { checkPredicateName } from '../dql/check-schema.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema } from '../dql/schema-tree.js';
import { catalogEntryFor } from '../graph/built-in.js';
import { declarationOf, type Predicate } from '../graph/catalog.js';
import { toUids } from '../posting/uids.js';
import { isWholeBigFloat } from '../values/bigfloat.js';
import { sameValue } from '../values/compare.js';
import { convert, describeValue, tryConvert } from '../values/convert.js';
import { preservesMeaning } from '../values/lossless.js';
import { toOutput } from '../values/output.js';
import { formatUid, type Value, type ValueType } from '../values/value.js';
import type { Draft } from './draft.js';
import type { FreshUids, PredicateEdits } from './edits.js';
import type { Statements } from './statements.js';

export interface WriteMode {
  /** For an import: whether a predicate is one that it declared itself, and so may widen in every way. */
  readonly widens?: (predicate: Predicate) => boolean;
  /** For an import: called before a single value is replaced, to make a list instead. `again` if these edits gave both. */
  readonly becomesList?: ((predicate: Predicate, subject: number, again: boolean) => boolean) | undefined;
  /** Values are stored in the type they have. */
  readonly verbatim?: boolean | undefined;
  /** Taken from the edits by `applyEdits`. */
  readonly fresh?: FreshUids | undefined;
}

/** The predicate that the edits go to, declared or widened as they need. Deletes alone declare nothing. */
export function inferOrWidenPredicate(
  draft: Draft,
  name: string,
  edits: PredicateEdits,
  mode: WriteMode,
): Predicate | undefined {
  const { sets } = edits;
  let predicate = draft.catalog.predicates.get(name);
  if (!sets.length) return predicate;
  predicate ??= { ...catalogEntryFor(infer(name, edits, mode), { id: draft.catalog.nextId }), inferred: true };
  if (predicate.inferred && !mode.verbatim) predicate = widened(predicate, sets, mode.widens?.(predicate) ?? false);
  if (sets.hasLangs) predicate = withLanguages(predicate, sets, mode);
  draft.define(predicate);
  return predicate;
}

function infer(name: string, { sets, list }: PredicateEdits, mode: WriteMode): PredicateSchema {
  const line = sets.line(0);
  try {
    checkPredicateName(name);
  } catch (error) {
    throw line ? withLocation(error, `Line ${line}`, { line }) : error;
  }
  const type = sets.type(0) ?? 'default';
  // An import finds its other lists as it goes, by widening.
  if (mode.widens) return list ? { name, type, list } : { name, type };
  if (list && type === 'bool') {
    throw new GraphError('invalid-mutation', `${name}: a list cannot hold booleans. Give a single value.`);
  }
  // In text, two values for one subject mean a list.
  const repeats = line !== undefined && toUids(sets.subjects.subarray(0, sets.length)).length < sets.length;
  return list || (repeats && type !== 'bool' && type !== 'password') ? { name, type, list: true } : { name, type };
}

function widened(predicate: Predicate, sets: Statements, freely: boolean): Predicate {
  let { type } = predicate;
  if (type === 'uid' || (!freely && type !== 'int')) return predicate;
  if (freely && sets.hasLangs) return predicate.lang ? predicate : { ...predicate, type: 'string', lang: true };
  for (let i = 0; i < sets.length; i++) {
    const target = sets.target(i);
    if (typeof target !== 'object' || target.type === type) continue;
    if (freely) type = commonType(type, target.type);
    else if (target.type === 'float' && (hasFraction(target) || !tryConvert(target, 'int'))) type = 'float';
  }
  return type === predicate.type ? predicate : { ...predicate, type };
}

const NUMBERS: readonly ValueType[] = ['int', 'float', 'bigfloat'];

/** The narrowest type that holds both kinds of value. If there is none, the first type stays, and converting will fail. */
function commonType(a: ValueType, b: ValueType): ValueType {
  if (a === 'password' || b === 'password') return a;
  if (NUMBERS.includes(a) && NUMBERS.includes(b)) return NUMBERS[Math.max(NUMBERS.indexOf(a), NUMBERS.indexOf(b))];
  return a === 'default' && b !== 'float32vector' ? a : 'string';
}

function withLanguages(predicate: Predicate, sets: Statements, { verbatim }: WriteMode): Predicate {
  const languages = new Set(predicate.languages);
  for (let i = 0; i < sets.length; i++) {
    if (!sets.lang(i)) continue;
    if (!predicate.lang && !verbatim) {
      const advice =
        predicate.list || (predicate.type !== 'string' && predicate.type !== 'default')
          ? 'Only a string that is not a list can have it.'
          : `Declare: ${printPredicate({ ...declarationOf(predicate), type: 'string', lang: true })}`;
      const message = `A language tag needs @lang. ${advice}`;
      throw withStatementLocation(new GraphError('invalid-mutation', message), predicate, sets, i);
    }
    languages.add(sets.lang(i));
  }
  return languages.size === predicate.languages.length ? predicate : { ...predicate, languages: [...languages] };
}

/** The uid that a statement about an edge leads to. */
export function coerceEdge(predicate: Predicate, statements: Statements, index: number): number {
  const target = statements.target(index);
  if (typeof target !== 'object') return target ?? 0;
  throw withStatementLocation(typeMismatch('edges', target), predicate, statements, index);
}

/** A statement's value as the predicate stores it. Undefined in a delete of everything. */
export function coerceValue(
  predicate: Predicate,
  statements: Statements,
  index: number,
  mode: WriteMode,
  parts: Parts,
): Value | undefined {
  const target = statements.target(index);
  if (target === undefined) return target;
  if (typeof target === 'object' && (target.type === predicate.type || mode.verbatim)) return target;
  try {
    if (mode.widens && predicate.inferred && typeof target === 'object') {
      if (!mode.widens(predicate)) return convertLosslessly(target, predicate.type, parts);
      // The predicate may yet widen to string, where a float of this size would read as 1E+06.
      if (predicate.type === 'float' && target.type === 'int' && Math.abs(Number(target.value)) >= 1e6) return target;
    }
    const isLong = typeof target === 'object' && typeof target.value === 'bigint';
    if (isLong && predicate.inferred && predicate.type === 'float' && !mode.widens)
      return convertLosslessly(target, 'float', parts);
    return convertForWrite(target, predicate.type, parts);
  } catch (error) {
    throw withStatementLocation(error, predicate, statements, index);
  }
}

/** Refuses a conversion that changes the value, since a type that was only inferred is no reason to change one. */
function convertLosslessly(target: Value, type: ValueType, parts: Parts): Value {
  const value = convertForWrite(target, type, parts);
  if (type === 'password' || preservesMeaning(target, type)) return value;
  const advice = `Declare a type that holds it, or ${type} to have it converted.`;
  throw new GraphError('invalid-value', `${describeValue(target)} would not stay the same as ${type}. ${advice}`);
}

function convertForWrite(target: Value | number, type: ValueType, parts: Parts): Value {
  if (typeof target === 'number') throw typeMismatch(`${type} values`, target);
  if (type === 'float32vector' && target.type !== 'string' && target.type !== 'default')
    throw typeMismatch('vectors', target);
  if (type === 'int' && hasFraction(target)) {
    const message = `${describeValue(target)} has a fraction, which an int would lose. Round it, or declare a float.`;
    throw new GraphError('invalid-value', message);
  }
  const value = convert(target, type, parts);
  // Converting clamps a bigfloat, which suits a comparison but would store another number.
  if (type === 'int' && target.type === 'bigfloat' && !sameValue(value, target)) {
    const message = `${describeValue(target)} needs more than the 64 bits of an int. Declare a bigfloat.`;
    throw new GraphError('invalid-value', message);
  }
  // An untyped predicate stores a value as it is, once it is known to read as text.
  return type === 'default' ? target : value;
}

function hasFraction(value: Value): boolean {
  if (value.type === 'float') return Number.isFinite(value.value) && !Number.isInteger(value.value);
  return value.type === 'bigfloat' && !isWholeBigFloat(value.value);
}

function typeMismatch(holds: string, given: Value | number): GraphError {
  const what = typeof given === 'number' ? 'A node' : describeValue(given);
  return new GraphError('invalid-mutation', `${what} does not fit, since the predicate holds ${holds}.`);
}

/** Puts the statement's line, or its predicate and subject, in front of an error's message. */
export function withStatementLocation(
  error: unknown,
  { name, type }: Predicate,
  statements: Statements,
  index: number,
): unknown {
  const line = statements.line(index);
  const target = type === 'password' ? undefined : statements.target(index);
  const named = inField(error, name, typeof target === 'object' ? toOutput(target) : undefined);
  if (line) return withLocation(named, `Line ${line}, ${name}`, { line });
  return withLocation(named, `${name} of ${formatUid(statements.subjects[index])}`);
}
