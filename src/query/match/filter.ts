// Binds a filter to the operators that evaluate it.

import { andThen } from '../../base/async.js';
import type { Parts } from '../../base/parts.js';
import { call, conjunctsOf, isAmong } from '../../dql/calls.js';
import type { Defaulted, Filter, Reachable, Related } from '../../dql/tree.js';
import { callsOf } from '../../dql/walk.js';
import { SEARCH_FUNCTIONS } from '../../indexes/registry.js';
import { difference, NO_UIDS, union, type Uids } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { Conjunction } from '../planner/conjunction.js';
import { FEW_NODES, sumOfCosts } from '../planner/costs.js';
import { RelatedMatcher } from '../planner/related.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';
import { bindCall } from './calls.js';
import { withFacetTest } from './edge-filters.js';
import { ANY_VALUE } from './has.js';
import type { Matcher } from './matcher.js';
import { typeMatcher } from './node-types.js';
import { reachableMatcher } from './reachable.js';

/** In the result, `filtersFirst` means that a node's fate depends on which others are tested with it. */
export function bindFilter(context: QueryContext, filter: Filter): Matcher {
  switch (filter.kind) {
    case 'call':
      return bindCall(context, filter);
    case 'and':
      return new Conjunction(context, filter, bindConjuncts(context, filter));
    case 'or':
      return anyOf(
        context,
        filter.operands.map((operand) => bindFilter(context, operand)),
      );
    case 'not':
      return noneOf(bindFilter(context, filter.operand));
    case 'related':
      return relatedMatcher(context, filter);
    case 'reachable':
      return reachableMatcher(
        context,
        filter,
        startsOf(context, filter),
        filter.step && bindFilter(context, filter.step),
      );
    case 'defaulted':
      return defaultedMatcher(context, filter);
  }
}

/** One matcher for each of the filters that all have to hold. */
export function bindConjuncts(context: QueryContext, filter: Filter | undefined, into: Matcher[] = []): Matcher[] {
  for (const conjunct of conjunctsOf(filter)) {
    if (conjunct.kind === 'and') bindConjuncts(context, conjunct, into);
    else into.push(bindFilter(context, conjunct));
  }
  return into;
}

/** Whether the bound filter will have `filtersFirst`. */
export function comparesNodes(filter: Filter | undefined, parts: Parts): boolean {
  return filter !== undefined && callsOf(filter).some(({ name }) => parts.find(SEARCH_FUNCTIONS, name)?.filtersFirst);
}

function relatedMatcher(context: QueryContext, node: Related): Matcher {
  const predicate = resolvePredicate(context.graph, node);
  if (predicate && predicate.type !== 'uid') {
    throw invalidQuery(`A filter on related nodes needs an edge, but ${predicate.name} has type ${predicate.type}.`);
  }
  const type = typeMatcher(context, node, node.type);
  const edge = { source: node, label: `related(${predicateLabel(node)})`, predicate, reverse: node.reverse === true };
  const targets = nodesOfType(context, node, type);
  const matcher = new RelatedMatcher(context, edge, targets, type);
  return node.facetFilter ? withFacetTest(context, node, node.facetFilter, matcher, targets) : matcher;
}

function startsOf(context: QueryContext, node: Reachable): Matcher {
  const { type, from = {} } = node;
  if (type !== undefined) return nodesOfType(context, node, typeMatcher(context, node, type));
  return bindCall(context, isAmong(from));
}

/** The nodes at the far end of a `related` filter, or at the start of a `reachable` one. */
function nodesOfType(context: QueryContext, node: Related | Reachable, type: Matcher): Matcher {
  if (!node.filter) return type;
  const conjuncts = bindConjuncts(context, node.filter);
  conjuncts.push(type);
  const nodes = new Conjunction(context, node, conjuncts);
  // The planner may test these nodes in any batches, which would change what such a function finds.
  if (nodes.filtersFirst) throw invalidQuery(`A ${node.kind} filter cannot hold a function such as nearest().`);
  return nodes;
}

function defaultedMatcher(context: QueryContext, { comparison }: Defaulted): Matcher {
  const stored = bindCall(context, comparison);
  return {
    ...anyOf(context, [stored, noneOf(bindCall(context, call('has', comparison.args[0])))]),
    field: stored.field,
    constraint: () => andThen(stored.constraint?.(), (own) => own?.values && { values: [...own.values, undefined] }),
  };
}

function anyOf(context: QueryContext, matchers: readonly Matcher[]): Matcher {
  return {
    cost: sumOfCosts(matchers),
    filtersFirst: matchers.some((matcher) => matcher.filtersFirst) || undefined,
    describe: () => `(${matchers.map((matcher) => matcher.describe()).join(' or ')})`,
    async find(within) {
      let found: Uids = NO_UIDS;
      for (const matcher of matchers) {
        const { uids } = await matcher.find(within && (matcher.filtersFirst ? within : difference(within, found)));
        found = union(found, uids);
        if (context.shouldYield((within ?? found).length + FEW_NODES)) await context.task.yield();
      }
      return { uids: found };
    },
    async estimate() {
      let sum = 0;
      for (const matcher of matchers) {
        const estimate = await matcher.estimate?.();
        if (estimate === undefined) return undefined;
        sum += estimate;
      }
      return sum;
    },
  };
}

function noneOf(matcher: Matcher): Matcher {
  return {
    cost: matcher.cost,
    filtersFirst: matcher.filtersFirst,
    field: matcher.field,
    describe: () => `not ${matcher.describe()}`,
    find: (within = NO_UIDS) => andThen(matcher.find(within), ({ uids }) => ({ uids: difference(within, uids) })),
    constraint: () =>
      andThen(matcher.constraint?.(), (own) => (own === ANY_VALUE ? { values: [undefined] } : undefined)),
  };
}
