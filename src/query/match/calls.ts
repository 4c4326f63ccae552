// Binds one function of a query to the operator that evaluates it.

import { blame } from '../../dql/blame.js';
import type { Argument, Call, PredicateArgument } from '../../dql/tree.js';
import { rankingsIn } from '../../dql/walk.js';
import { NO_UIDS } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { LIST_COST } from '../planner/costs.js';
import { RelatedMatcher } from '../planner/related.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';
import { keepRows } from '../rows.js';
import type { VariableTable } from '../variables.js';
import { countTest, isComparison, valueTest } from './comparison.js';
import { countMatcher } from './counts.js';
import { equalityMatcher } from './equality.js';
import { errorSourceIn } from './error-source.js';
import { fuseVariables, fusionMatcher } from './fuse.js';
import { hasMatcher } from './has.js';
import type { Matcher } from './matcher.js';
import { typeMatcher } from './node-types.js';
import { SearchMatcher } from './search.js';
import { ConstantMatcher } from './sets.js';
import { ValueMatcher } from './values.js';

export function bindCall(context: QueryContext, call: Call): Matcher {
  try {
    return matcherFor(context, call);
  } catch (error) {
    throw blame(error, errorSourceIn(call, error));
  }
}

function matcherFor(context: QueryContext, call: Call): Matcher {
  switch (call.name) {
    case 'uid': {
      const uids = call.args.length ? context.variables.nodes(argument(call, 0, 'uids')) : NO_UIDS;
      return new ConstantMatcher(context, call, 'uid', { uids });
    }
    case 'fuse': {
      if (call.args.every(({ kind }) => kind === 'ranking')) return fusionMatcher(context, rankingsIn(call));
      const hits = fuseVariables(context.variables, argument(call, 0, 'uids').variables ?? []);
      return Object.assign(new ConstantMatcher(context, call, 'fuse', hits), { best: 'highest' as const });
    }
    case 'has':
      return hasMatcher(context, call, argument(call, 0, 'predicate'));
    case 'type':
      return typeMatcher(context, call, argument(call, 0, 'literal').value);
    case 'uid_in':
      return uidInMatcher(context, call, argument(call, 0, 'predicate'));
    default:
      return isComparison(call.name) ? comparisonMatcher(context, call) : new SearchMatcher(context, call);
  }
}

/** Whether a comparison on `len(x)` holds. */
export function lengthHolds(call: Call, variables: VariableTable): boolean {
  const subject = call.args[0] as Argument | undefined;
  if (subject?.kind !== 'len' || !isComparison(call.name)) {
    throw invalidQuery(`A condition compares len() with a number, as in eq(len(v), 0), and cannot use ${call.name}().`);
  }
  try {
    return countTest(call, variables)(variables.get(subject.variable).uids.length);
  } catch (error) {
    throw blame(error, errorSourceIn(call, error));
  }
}

function comparisonMatcher(context: QueryContext, call: Call): Matcher {
  const subject = call.args[0] as Argument | undefined;
  if (subject?.kind === 'count') return countMatcher(context, call, subject);
  if (subject?.kind === 'val') {
    const { uids, values } = context.variables.valued(subject.variable);
    const passes = valueTest(call, context.variables);
    return new ConstantMatcher(context, call, call.name, { uids: keepRows(uids, (row) => passes(values[row])) });
  }
  if (subject?.kind !== 'len') return equalityMatcher(context, call) ?? new ValueMatcher(context, call);
  const holds = lengthHolds(call, context.variables);
  return {
    cost: LIST_COST,
    describe: () => `${call.name}(len(${subject.variable}))`,
    find(within) {
      if (within) return { uids: holds ? within : NO_UIDS };
      const message = 'len() passes all nodes or none, so it cannot be at the root. Use it in @filter.';
      throw blame(invalidQuery(message), { node: subject });
    },
  };
}

function uidInMatcher(context: QueryContext, call: Call, use: PredicateArgument): Matcher {
  const uids = context.variables.nodes(argument(call, 1, 'uids'));
  const predicate = resolvePredicate(context.graph, use);
  if (predicate && predicate.type !== 'uid') {
    throw invalidQuery(`uid_in() needs an edge, but ${predicate.name} has type ${predicate.type}. Use eq().`);
  }
  const edge = { source: call, label: `uid_in(${predicateLabel(use)})`, predicate, reverse: use.reverse === true };
  return new RelatedMatcher(context, edge, new ConstantMatcher(context, undefined, 'uid', { uids }));
}

function argument<Kind extends 'uids' | 'predicate' | 'literal'>(
  { name, args }: Call,
  position: number,
  kind: Kind,
): Extract<Argument, { kind: Kind }> {
  const given = args[position] as Argument | undefined;
  if (given?.kind === kind) return given as Extract<Argument, { kind: Kind }>;
  const expected = { uids: 'uids or variables', predicate: 'a predicate', literal: 'a name' }[kind];
  throw invalidQuery(`${name}() needs ${expected} as its ${position ? 'second' : 'first'} argument.`);
}
