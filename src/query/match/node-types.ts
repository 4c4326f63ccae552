import { call, literal } from '../../dql/calls.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { scalarIndexOf } from '../../indexes/scalar/kinds.js';
import type { QueryContext } from '../context.js';
import type { Matcher } from './matcher.js';
import { PostingListMatcher } from './sets.js';
import { ValueMatcher } from './values.js';

/** The nodes of a type, which are one list of the index on `dgraph.type`. */
export function typeMatcher(context: QueryContext, source: object, type: string): Matcher {
  const { graph } = context;
  const predicate = graph.predicate(TYPE_PREDICATE);
  const index = predicate && scalarIndexOf(graph.column(predicate));
  const key = index?.kind.token({ type: 'string', value: type });
  if (!index || key === undefined || index.kind.isLossy(key)) {
    return new ValueMatcher(context, call('eq', { kind: 'predicate', predicate: TYPE_PREDICATE }, literal(type)));
  }
  const list = { run: index.run<string>(), key, index: index.kind.name };
  return new PostingListMatcher(context, source, `type(${type})`, list, type);
}
