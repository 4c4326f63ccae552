// Conditions on one field that holds values.

import { classOf } from '../base/plain.js';
import { and, call, literal, matchNothing, not, or, type Condition } from '../dql/calls.js';
import type { Argument, Call } from '../dql/tree.js';
import { collationKey } from '../values/collation.js';
import {
  arrayOf,
  countOf,
  expected,
  fail,
  isObject,
  langOf,
  numberOf,
  optionsOf,
  textOf,
  type Input,
} from './input.js';
import type { Member, ValueMember } from './model.js';
import { predicateArgument, type QueryBuilder } from './query-builder.js';
import { positionOf, toLiteral, toStored } from './values.js';

const EQUALITY = ['hash', 'exact', 'unique', 'sorted', 'bool', 'collated'] as const;
const ORDER = ['exact', 'sorted', 'collated'] as const;
const WORDS = ['fulltext', 'word'] as const;
const PLACE = ['geo'] as const;

/** For each operator, the traits of which a field needs one. The first is what a string should declare. */
export const NEEDS = {
  eq: EQUALITY,
  ne: EQUALITY,
  in: EQUALITY,
  lt: ORDER,
  le: ORDER,
  gt: ORDER,
  ge: ORDER,
  between: ORDER,
  allofterms: ['term'],
  anyofterms: ['term'],
  alloftext: ['fulltext'],
  anyoftext: ['fulltext'],
  ngram: ['ngram'],
  regexp: ['trigram'],
  match: ['trigram'],
  phrase: WORDS,
  prefix: WORDS,
  fuzzy: WORDS,
  near: PLACE,
  within: PLACE,
  contains: PLACE,
  intersects: PLACE,
  inbox: PLACE,
} as const;

export type Operator = keyof typeof NEEDS;

const BOX = ['west', 'south', 'east', 'north'];
/** The greatest number that fits an int. */
const MAX_INT = 2 ** 63 - 1024;

export function requireIndex(member: ValueMember, name: string, needs: readonly string[], at: string): void {
  if (needs.some((trait) => member.indexedAs.includes(trait))) return;
  const advice = member.kind === 'string' && needs[0] !== 'geo' ? `. Declare it as string('${needs[0]}')` : '';
  fail(at, `${member.label} has no index for ${name}${advice}`, 'missing-index');
}

/** The tag of `lang`, which only a field with languages takes. */
export function tagFor(member: Member, lang: unknown, at: string): string | undefined {
  if (lang === undefined) return undefined;
  return member.kind !== 'edge' && member.hasLanguages
    ? langOf(lang, at)
    : fail(at, `${member.label} has no languages. Add lang() to it`);
}

/** The entries of a condition, less those that are undefined. */
export function entriesOf(builder: QueryBuilder, input: object, at: string): [string, unknown][] {
  const entries: [string, unknown][] = [];
  for (const key of Object.keys(input)) {
    const value = (input as Input)[key];
    if (value !== undefined) entries.push([key, value]);
    else if (builder.strict) fail(`${at}.${key}`, 'it is undefined. Give a value, or null for none');
  }
  return entries;
}

/** A value, `null` for none, or an object of operators. */
export function lowerOperators(builder: QueryBuilder, member: ValueMember, input: unknown, at: string): Condition {
  const operators = isObject(input) ? input : input === null ? { has: false } : { eq: input };
  const subject = predicateArgument(member, tagFor(member, operators.lang, at));
  const conditions: Condition[] = [];
  for (const [name, operand] of entriesOf(builder, operators, at)) {
    if (name === 'lang') continue;
    const here = `${at}.${name}`;
    if (name === 'has') {
      if (typeof operand !== 'boolean') expected(here, 'a boolean', operand);
      conditions.push(operand ? call('has', subject) : not(call('has', subject)));
    } else {
      if (!Object.hasOwn(NEEDS, name)) fail(here, `there is no operator ${name}`);
      requireIndex(member, name, NEEDS[name as Operator], here);
      builder.expectType(member);
      conditions.push(lowerOperator(member, subject, name, operand, here));
    }
  }
  return and(conditions);
}

function lowerOperator(member: ValueMember, subject: Argument, name: string, operand: unknown, at: string): Condition {
  const search = (...values: (string | number)[]) => call(name, subject, ...values.map(literal));
  switch (name) {
    case 'ne':
      return not(compare(member, subject, 'eq', operand, at));
    case 'near':
      return search(
        `[${positionOf(operand, at).join()}]`,
        numberOf(optionsOf(operand, ['lng', 'lat', 'meters'], at).meters, `${at}.meters`),
      );
    case 'inbox':
      return search(`[${BOX.map((side) => numberOf(optionsOf(operand, BOX, at)[side], `${at}.${side}`)).join()}]`);
    case 'regexp':
      return call(name, subject, patternOf(operand, at));
    case 'match':
    case 'fuzzy':
      return search(...textAndEdits(operand, at));
    case 'phrase':
    case 'prefix':
      return search(textOf(operand, at));
  }
  const needs: unknown = NEEDS[name as Operator];
  if (needs === EQUALITY || needs === ORDER) return compare(member, subject, name, operand, at);
  return search(toLiteral(member, operand, at));
}

function textAndEdits(operand: unknown, at: string): [string, number] {
  const { text, edits } = optionsOf(operand, ['text', 'edits'], at);
  return [textOf(text, `${at}.text`), countOf(edits, `${at}.edits`)];
}

function patternOf(operand: unknown, at: string): Argument {
  if (classOf(operand) !== 'RegExp') expected(at, 'a RegExp', operand);
  const { source, ignoreCase, dotAll, multiline } = operand as RegExp;
  // Unlike JavaScript, DQL matches ^ and $ at each line unless it is told otherwise.
  const pattern = (dotAll ? '(?s)' : '') + (multiline ? '' : '(?-m)') + source;
  return ignoreCase ? { kind: 'regexp', pattern, ignoreCase } : { kind: 'regexp', pattern };
}

/** A comparison. Where the field's default would pass it, so does a node without a value. */
function compare(member: ValueMember, subject: Argument, name: string, operand: unknown, at: string): Condition {
  const operands = name === 'in' || name === 'between' ? arrayOf(operand, at) : [operand];
  if (name === 'between' && operands.length !== 2) expected(at, '[low, high]', operand);
  const isNumericFacet = member.isFacet && ['int', 'int64', 'float'].includes(member.kind);
  const isFraction = (value: unknown) => Number.isFinite(value) && !Number.isInteger(value);
  const values = operands.map((value) =>
    isNumericFacet && isFraction(value) ? String(value) : toLiteral(member, value, at),
  );
  const stored = comparison(name, subject, values);
  if (isNumericFacet && (member.kind === 'float' || isFraction(operand)) && /^[gl]/.test(name)) {
    // A whole number is stored as an int facet, which Dgraph compares only with a whole bound.
    const bound = Number(values[0]);
    const whole = name[0] === 'g' ? Math.max(Math.ceil(bound), -MAX_INT) : Math.min(Math.floor(bound), MAX_INT);
    if (whole !== bound) return or([stored, call(`${name[0]}e`, subject, literal(whole))]);
  }
  const isTagged = 'lang' in subject;
  if (member.fallback === undefined || isTagged || !defaultPasses(member, name, operands, at)) return stored;
  return { kind: 'defaulted', comparison: stored };
}

function comparison(name: string, subject: Argument, values: string[]): Call {
  if (name !== 'in') return call(name, subject, ...values.map(literal));
  if (values.length > 1) return call('eq', subject, { kind: 'list', values });
  return values.length ? call('eq', subject, literal(values[0])) : matchNothing();
}

function defaultPasses(member: ValueMember, name: string, operands: readonly unknown[], at: string): boolean {
  const isCollated = member.isCollated && name !== 'eq' && name !== 'in';
  const keyOf = (input: unknown) => {
    const value = member.kind === 'bigfloat' ? Number(input) : toStored(member, input, at);
    return (isCollated ? collationKey(value as string) : value) as number;
  };
  const own = keyOf(member.fallback);
  const signs = operands.map(keyOf).map((other) => (own < other ? -1 : own > other ? 1 : 0));
  if (name === 'between') return signs[0] >= 0 && signs[1] <= 0;
  return signs.some((sign) => (sign < 0 ? /^l/ : sign > 0 ? /^g/ : /e|in/).test(name));
}
