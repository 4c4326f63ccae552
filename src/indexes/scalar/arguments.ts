// The arguments of comparisons, as values of the predicate's type.

import { GraphError, withLocation } from '../../base/errors.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import { comparatorOf } from '../../values/collation.js';
import { compareValues, isNumeric, valueKey } from '../../values/compare.js';
import { convert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { callLabel } from '../calls.js';
import type { FunctionCall, Search, SearchArgument } from '../contract.js';
import type { Bound, Interval } from '../sorted/contract.js';

/** The values that `eq` looks for. */
export function wantedValues(search: Search): Value[] {
  if (!search.args.length) throw invalidCall(search, 'needs a value to compare with');
  const wanted: Value[] = [];
  for (const argument of search.args) {
    for (const given of valuesOf(search, argument)) {
      const value = asColumnType(search, given);
      if (roundingDirection(value, given) === 0) wanted.push(value);
    }
  }
  return wanted;
}

/** The values that `lt`, `le`, `gt`, `ge` or `between` admits. Undefined when a bound is an empty variable. */
export function intervalOf(search: Search): Interval | undefined {
  const { name, args } = search;
  const count = name === 'between' ? 2 : 1;
  const groups = args.flatMap((argument) => {
    const values = valuesOf(search, argument);
    return argument.kind === 'values' ? [values] : values.map((value) => [value]);
  });
  if (groups.length !== count) throw invalidCall(search, `needs ${count === 1 ? 'one bound' : 'two bounds'}`);
  if (groups.some((values) => new Set(values.map(valueKey)).size > 1)) {
    throw invalidCall(search, 'needs val() to hold one value. Take its min() or max() first');
  }
  if (groups.some((values) => !values.length)) return undefined;
  const bound = ([given]: readonly Value[], inward: number): Bound => {
    const value = asColumnType(search, given);
    const moved = roundingDirection(value, given) * inward;
    return { value, exclusive: moved === 0 ? name === 'lt' || name === 'gt' : moved < 0 };
  };
  if (name === 'between') return { low: bound(groups[0], 1), high: bound(groups[1], -1) };
  return name === 'gt' || name === 'ge' ? { low: bound(groups[0], 1) } : { high: bound(groups[0], -1) };
}

/** The test of whether a value of the predicate lies in the interval. */
export function intervalTest(predicate: PredicateSchema, { low, high }: Interval): (value: Value) => boolean {
  const compare = comparatorOf(predicate);
  const follows = (a: Value, b: Value, strictly: boolean) => (strictly ? compare(a, b) > 0 : compare(a, b) >= 0);
  return (value) =>
    (!low || follows(value, low.value, low.exclusive)) && (!high || follows(high.value, value, high.exclusive));
}

export function invalidCall(call: FunctionCall, problem: string): GraphError {
  return new GraphError('invalid-query', `${callLabel(call)} ${problem}.`);
}

function valuesOf(search: Search, argument: SearchArgument): readonly Value[] {
  if (argument.kind === 'literal') return [{ type: 'string', value: argument.value }];
  if (argument.kind === 'list') return argument.values.map((value) => ({ type: 'string', value }));
  if (argument.kind === 'values') return argument.values;
  throw invalidCall(search, 'compares with a value, a list of values or val()');
}

function asColumnType(search: Search, value: Value): Value {
  try {
    return convert(value, search.column.predicate.type);
  } catch (error) {
    throw withLocation(error, callLabel(search));
  }
}

/** The direction in which conversion rounded a number, as when a variable holds 2.5 and the predicate is an int. */
function roundingDirection(converted: Value, given: Value): number {
  return converted !== given && isNumeric(given) && isNumeric(converted) ? compareValues(converted, given) : 0;
}
