// Making a write and the schema fit each other: declaring and widening predicates, and converting values.

import { GraphError, located } from '../base/errors.js';
import { checkPredicateName } from '../dql/check-schema.js';
import type { PredicateSchema } from '../dql/schema-tree.js';
import { entryFor } from '../graph/built-in.js';
import type { Predicate } from '../graph/catalog.js';
import { convert, describeValue } from '../values/convert.js';
import { formatUid, type Value, type ValueType } from '../values/value.js';
import type { Draft } from './draft.js';
import type { Edit, PredicateEdits, SetEdit } from './edits.js';

export interface WriteMode {
  /** For an import: whether a predicate is one that it declared itself, and so may widen in every way. */
  readonly widens?: (predicate: Predicate) => boolean;
  /** Values are stored in the type they have. */
  readonly verbatim?: boolean | undefined;
}

/** The predicate that the edits go to, declared or widened as they need. Deletes alone declare nothing. */
export function fitPredicate(
  draft: Draft,
  name: string,
  edits: PredicateEdits,
  mode: WriteMode,
): Predicate | undefined {
  const { sets } = edits;
  let predicate = draft.catalog.predicates.get(name);
  if (!sets.length) return predicate;
  predicate ??= { ...entryFor(infer(name, edits, mode), { id: draft.catalog.nextId }), inferred: true };
  if (predicate.inferred && !mode.verbatim) predicate = widened(predicate, sets, mode.widens?.(predicate) ?? false);

  let { languages } = predicate;
  for (const edit of sets) {
    if (!edit.lang) continue;
    if (!predicate.lang && !mode.verbatim) {
      const message = `A language tag needs @lang. Declare: ${name}: string @lang .`;
      throw at(edit, predicate, new GraphError('invalid-mutation', message));
    }
    if (!languages.includes(edit.lang)) languages = [...languages, edit.lang];
  }
  if (languages !== predicate.languages) predicate = { ...predicate, languages };
  draft.define(predicate);
  return predicate;
}

function infer(name: string, { sets, list }: PredicateEdits, mode: WriteMode): PredicateSchema {
  try {
    checkPredicateName(name);
  } catch (error) {
    throw sets[0].line ? located(error, `Line ${sets[0].line}`, { line: sets[0].line }) : error;
  }
  const { type } = sets[0].value;
  // In text, two values for one subject mean a list. An import finds that out as it goes, by widening.
  const repeats = () => sets[0].line > 0 && new Set(sets.map(({ subject }) => subject)).size < sets.length;
  const isList = list || (!mode.widens && repeats());
  if (isList && type === 'bool' && list && !mode.widens) {
    throw new GraphError('invalid-mutation', `${name}: a list cannot hold booleans. Give a single value.`);
  }
  return isList && (mode.widens || (type !== 'bool' && type !== 'password'))
    ? { name, type, list: true }
    : { name, type };
}

function widened(predicate: Predicate, sets: readonly SetEdit[], freely: boolean): Predicate {
  if (!freely && predicate.type !== 'int') return predicate;
  let { type, lang } = predicate;
  for (const edit of sets) {
    if (freely && edit.lang && type !== 'uid') [type, lang] = ['string', true];
    if (edit.value.type === type) continue;
    if (freely) type = commonType(type, edit.value.type);
    else if (edit.value.type === 'float' && !Number.isInteger(edit.value.value)) type = 'float';
  }
  return type === predicate.type && lang === predicate.lang ? predicate : { ...predicate, type, ...(lang && { lang }) };
}

const NUMBERS: readonly ValueType[] = ['int', 'float', 'bigfloat'];

/** The narrowest type that holds both kinds of value. Where there is none the first stays, and converting will fail. */
function commonType(a: ValueType, b: ValueType): ValueType {
  if (a === 'uid' || b === 'uid' || a === 'password' || b === 'password') return a;
  if (NUMBERS.includes(a) && NUMBERS.includes(b)) return NUMBERS[Math.max(NUMBERS.indexOf(a), NUMBERS.indexOf(b))];
  return a === 'default' && b !== 'float32vector' ? a : 'string';
}

/** The value as the predicate stores it. */
export function fitValue(value: Value, predicate: Predicate, edit: Edit): Value {
  const { type } = predicate;
  if (value.type === type) return value;
  try {
    if (type === 'uid') throw misfit('holds edges', `${describeValue(value)} is not a node`);
    if (value.type === 'uid') throw misfit(`holds ${type} values`, 'it was given a node');
    if (type === 'float32vector' && value.type !== 'string' && value.type !== 'default') {
      throw misfit('holds vectors', `${describeValue(value)} is not one`);
    }
    if (type === 'int' && hasFraction(value)) {
      const message = `${describeValue(value)} has a fraction, which an int would lose. Round it, or declare a float.`;
      throw new GraphError('invalid-value', message);
    }
    const converted = convert(value, type);
    return type === 'default' ? value : converted;
  } catch (error) {
    throw at(edit, predicate, error);
  }
}

function hasFraction(value: Value): boolean {
  if (value.type === 'float') return Number.isFinite(value.value) && !Number.isInteger(value.value);
  return value.type === 'bigfloat' && !value.value.isInteger();
}

function misfit(holds: string, problem: string): GraphError {
  return new GraphError(
    'invalid-mutation',
    `The predicate ${holds}, but ${problem[0].toLowerCase()}${problem.slice(1)}.`,
  );
}

/** Says which statement an error is about. */
export function at({ line, subject }: Edit, { name }: Predicate, error: unknown): unknown {
  return line ? located(error, `Line ${line}, ${name}`, { line }) : located(error, `${name} of ${formatUid(subject)}`);
}
