import type { Parts } from '../../base/parts.js';
import type { Call, Filter } from '../../dql/tree.js';
import { SEARCH_FUNCTIONS } from '../../indexes/registry.js';
import { tryConvert } from '../../values/convert.js';
import type { Facets, Value, ValueType } from '../../values/value.js';
import { invalidQuery } from '../context.js';
import { compares, isComparison } from './comparison.js';
import { compileBooleanFilter } from './boolean-filter.js';

export function facetValue(facets: Facets | undefined, key: string): Value | undefined {
  return facets?.find((facet) => facet[0] === key)?.[1];
}

export function facetTest(filter: Filter, parts: Parts): (facets: Facets | undefined) => boolean {
  return compileBooleanFilter(filter, (call) => {
    const [subject, operand] = call.args;
    if (call.args.length !== 2 || subject.kind !== 'predicate' || operand.kind !== 'literal') {
      throw invalidQuery(`In a facet filter, ${call.name}() takes a facet's key and one value, as in eq(role, "x").`);
    }
    const passes = operandTest(call, operand.value, parts);
    return (facets: Facets | undefined) => {
      const value = facetValue(facets, subject.predicate);
      return value !== undefined && passes(value);
    };
  });
}

function operandTest({ name }: Call, text: string, parts: Parts): (value: Value) => boolean {
  if (name === 'allofterms' || name === 'anyofterms') {
    const matches = parts.require(SEARCH_FUNCTIONS, name).textTest?.(text);
    if (matches) return (value) => value.type === 'string' && matches(value.value);
  }
  if (!isComparison(name) || name === 'between') {
    throw invalidQuery(`A facet filter allows eq, lt, le, gt, ge, allofterms and anyofterms, not ${name}.`);
  }
  const boundsByType = new Map<string, Value[]>();
  return (value) => {
    let bounds = boundsByType.get(value.type);
    if (!bounds) {
      const bound = boundFor(text, value.type);
      boundsByType.set(value.type, (bounds = bound ? [bound] : []));
    }
    return compares(name, value, bounds);
  };
}

/** A facet has no declared type, so 3 is stored as an int beside the float 2.5, and one bound has to serve both. */
function boundFor(text: string, type: ValueType): Value | undefined {
  const given: Value = { type: 'string', value: text };
  const bound = tryConvert(given, type) ?? (type === 'int' ? tryConvert(given, 'float') : undefined);
  return Number.isNaN(bound?.value) ? undefined : bound;
}
