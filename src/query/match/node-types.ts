import { call, literal } from '../../dql/calls.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { QueryContext } from '../context.js';
import { typeListMatcher } from './equality.js';
import type { Matcher } from './matcher.js';
import { ValueMatcher } from './values.js';

/** The nodes of a type, which are one list of the index on `dgraph.type`. */
export function typeMatcher(context: QueryContext, source: object, type: string): Matcher {
  const list = typeListMatcher(context, source, type);
  return list ?? new ValueMatcher(context, call('eq', { kind: 'predicate', predicate: TYPE_PREDICATE }, literal(type)));
}
