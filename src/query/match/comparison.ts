// `eq`, `lt`, `le`, `gt`, `ge` and `between` on counts, variables and facets, which have no index.

import type { Call } from '../../dql/tree.js';
import { compareValues, isNumeric, isOrdered, isText, valueKey } from '../../values/compare.js';
import { fromText, tryConvert } from '../../values/convert.js';
import type { Value, ValueType } from '../../values/value.js';
import { invalidQuery } from '../context.js';
import type { VariableTable } from '../variables.js';

/** What each comparison asks of the order of a value and its bound. `between` asks it of the lower bound. */
const ORDER_TESTS: Readonly<Record<string, (order: number) => boolean>> = {
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
  between: (order) => order >= 0,
};

export function isComparison(name: string): boolean {
  return name === 'eq' || Object.hasOwn(ORDER_TESTS, name);
}

/** Whether a value passes, given bounds that are in a type it compares with. */
export function compares(name: string, value: Value, bounds: readonly Value[]): boolean {
  if (!isOrdered(value.type) && (name !== 'eq' || value.type !== 'bool')) return false;
  if (name === 'eq') return bounds.some((bound) => compareValues(value, bound) === 0);
  if (!bounds.length || !ORDER_TESTS[name](compareValues(value, bounds[0]))) return false;
  return name !== 'between' || compareValues(value, bounds[1]) <= 0;
}

/** The arguments after the first. There are none when a bound is an empty variable, so that nothing matches. */
export function boundsOf({ name, args }: Call, variables: VariableTable): Value[] {
  const groups = args.slice(1).flatMap((argument): (readonly Value[])[] => {
    if (argument.kind === 'literal') return [[{ type: 'string', value: argument.value }]];
    if (argument.kind === 'list') return argument.values.map((value) => [{ type: 'string', value }]);
    if (argument.kind !== 'val') throw invalidQuery(`${name}() compares with a value, a list of values or val().`);
    const { values } = variables.valued(argument.variable);
    return [[...new Map(values.map((value) => [valueKey(value), value])).values()]];
  });
  if (name === 'eq' && args.length > 1) return groups.flat();
  const expected = name === 'between' ? 2 : 1;
  if (groups.length !== expected || groups.some((values) => values.length > 1)) {
    throw invalidQuery(`${name}() needs ${expected === 1 ? 'one value' : 'two values'} to compare with.`);
  }
  return groups.every((values) => values.length) ? groups.flat() : [];
}

/** A bound in a type that compares with `type`. Numbers stay exact: an int may be compared with 2.5. */
export function boundAs(bound: Value, type: ValueType): Value {
  const numeric = type === 'int' || type === 'float' || type === 'bigfloat';
  if (!isText(bound)) return numeric && isNumeric(bound) ? bound : (tryConvert(bound, type) ?? bound);
  return (type === 'int' && tryConvert(bound, 'int')) || fromText(bound.value, type === 'int' ? 'float' : type);
}

/** The comparison as a test of values of any type. */
export function valueTest(call: Call, variables: VariableTable): (value: Value) => boolean {
  const bounds = boundsOf(call, variables);
  const tests = new Map<ValueType, (value: Value) => boolean>();
  return (value) => {
    let test = tests.get(value.type);
    if (!test) tests.set(value.type, (test = typedTest(call.name, bounds, value.type)));
    return test(value);
  };
}

/** The comparison as a test of whole numbers. */
export function countTest(call: Call, variables: VariableTable): (count: number) => boolean {
  const test = typedTest(call.name, boundsOf(call, variables), 'int');
  return (value) => test({ type: 'int', value });
}

function typedTest(name: string, given: readonly Value[], type: ValueType): (value: Value) => boolean {
  if (type !== 'bool' && !isOrdered(type)) return () => false;
  const bounds = given.map((bound) => boundAs(bound, type));
  if (name !== 'eq' || bounds.length < 8) return (value) => compares(name, value, bounds);
  const keys = new Set<string>();
  for (const bound of bounds) {
    const converted = tryConvert(bound, type);
    if (converted && compareValues(converted, bound) === 0) keys.add(valueKey(converted));
  }
  return (value) => keys.has(valueKey(value));
}
