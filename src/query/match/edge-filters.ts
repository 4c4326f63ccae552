// Filters applied to lists of edges.

import type { Filter, Related } from '../../dql/tree.js';
import { indexOf, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { hopLists } from '../hops.js';
import { keepEdges, keepTargets, lengthAt, targetsOf, type AdjacencyLists } from '../lists.js';
import { sumOfCosts } from '../planner/costs.js';
import { keepRows } from '../rows.js';
import { facetTest } from './facet-filter.js';
import type { Matcher } from './matcher.js';

export async function keepByFacets(context: QueryContext, lists: AdjacencyLists, facetFilter: Filter) {
  const passes = await context.map(lists.facets ?? [], facetTest(facetFilter, context.task.parts));
  return keepEdges(lists, (edge) => passes[edge]);
}

export async function keepMatching(context: QueryContext, lists: AdjacencyLists, filter: Matcher) {
  if (filter.filtersFirst && lists.uids.length) return filterEach(context, lists, filter);
  return keepTargets(lists, (await filter.find(targetsOf(lists))).uids);
}

/** For a filter such as `nearest`, which chooses among the nodes of one parent. */
async function filterEach(context: QueryContext, lists: AdjacencyLists, filter: Matcher): Promise<AdjacencyLists> {
  const { starts, uids } = lists;
  const passes = new Uint8Array(uids.length);
  for (let row = 1; row < starts.length; row++) {
    const own = uids.subarray(starts[row - 1], starts[row]);
    if (own.length) for (const uid of (await filter.find(own)).uids) passes[starts[row - 1] + indexOf(own, uid)] = 1;
    if (context.shouldYield(own.length + 1)) await context.task.yield();
  }
  return keepEdges(lists, (edge) => passes[edge] > 0);
}

/** No index holds facets. So `anyEdge` finds the nodes with an edge to one of the `targets`, and those edges are then read. */
export function withFacetTest(
  context: QueryContext,
  node: Related,
  facetFilter: Filter,
  anyEdge: Matcher,
  targets: Matcher,
): Matcher {
  const passing = async (uids: Uids) => {
    const all = await hopLists(context, { ...node, type: undefined }, uids, { withFacets: true });
    const lists = await keepMatching(context, await keepByFacets(context, all, facetFilter), targets);
    return keepRows(uids, (row) => lengthAt(lists, row) > 0);
  };
  return {
    cost: sumOfCosts([anyEdge, anyEdge]),
    describe: () => `${anyEdge.describe()} with facets`,
    estimate: () => anyEdge.estimate?.(),
    find: async (within) => ({ uids: await passing((await anyEdge.find(within)).uids) }),
  };
}
