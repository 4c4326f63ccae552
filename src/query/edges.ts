// The lists of an edge field: fetched, filtered and sorted, with as little read as their pages allow.

import type { Parts } from '../base/parts.js';
import { POSITION_FACET } from '../contract/operations.js';
import { SCORE_FACET } from '../dql/signatures.js';
import type { CountField, FacetField, PredicateField } from '../dql/tree.js';
import type { Predicate } from '../graph/catalog.js';
import { byPosition } from '../graph/positions.js';
import type { Run } from '../posting/run.js';
import { UidBuffer, type Uids } from '../posting/uids.js';
import { invalidQuery, type QueryContext } from './context.js';
import { hopLists } from './hops.js';
import { afterUid, emptyLists, type AdjacencyLists } from './lists.js';
import { bindCall } from './match/calls.js';
import { keepByFacets, keepMatching } from './match/edge-filters.js';
import { bindFilter, comparesNodes } from './match/filter.js';
import type { Matcher } from './match/matcher.js';
import { scanList } from './match/sets.js';
import { takeFirst } from './match/take-first.js';
import { bindOrder } from './order/bind-order.js';
import { sortByColumns, sortByFacets, sortLists } from './order/sort.js';
import { hasLongLists, narrowLongLists } from './planner/edge-pages.js';
import { predicateLabel } from './predicates.js';
import { keepHits } from './ranking/edge-ranking.js';
import { storedLists, storedTargets } from './stored-edges.js';

/** What decides which edges a field follows. */
export type EdgeSelection = Omit<CountField, 'kind'> & Pick<PredicateField, 'facets'>;

/** Up to this many parents, each list is read a block at a time, so that a page of a very long one is cheap. */
const MAX_SCANNED_PARENTS = 4;

/** The list of each parent, in order but not yet cut to the page. Only the first `wanted` of each have to be right. */
export async function edgeLists(
  context: QueryContext,
  predicate: Predicate | undefined,
  field: EdgeSelection,
  parents: Uids,
  wanted: number,
): Promise<AdjacencyLists> {
  const { order, facetFilter } = field;
  const func = field.func && bindCall(context, field.func);
  const facetOrder =
    orderingFacets(field) ?? (func && [{ key: SCORE_FACET, order: func.best === 'lowest' ? 'asc' : 'desc' }]);
  const filter = field.filter && bindFilter(context, field.filter);
  const run = predicate && context.graph.edges(predicate, field.reverse);
  const after = afterUid(field);
  const facetsOf = facetFilter || asksStoredFacets(field) ? predicate : undefined;
  const stopsEarly = wanted < Infinity && !order && !facetOrder && !facetFilter && !filter?.filtersFirst;

  const step = context.tracer?.begin(field, `follow(${predicateLabel(field)})`, parents.length);
  const scanned = run && stopsEarly && !facetsOf && parents.length > 0 && parents.length <= MAX_SCANNED_PARENTS;
  let lists: AdjacencyLists;
  if (field.through) lists = await hopLists(context, field, parents);
  else if (!run) lists = emptyLists(parents.length);
  else if (scanned) lists = await scanLists(context, run, parents, after, wanted, filter);
  else
    lists = await storedLists(context, run, parents, {
      after,
      facetsOf,
      limit: stopsEarly && !filter ? wanted : Infinity,
    });
  step?.end(lists.uids.length);
  if (context.shouldYield(lists.uids.length)) await context.task.yield();

  if (facetFilter) lists = await keepByFacets(context, lists, facetFilter);
  const ordering = order && bindOrder(context, field);
  if (ordering && !func && !filter?.filtersFirst) {
    const isWhole = field.reverse && !predicate?.list && !facetFilter && after < 0;
    const page = { field, ordering, wanted, backEdge: isWhole ? predicate : undefined };
    if (hasLongLists(lists, page)) lists = await narrowLongLists(context, lists, parents, page);
  }
  if (filter && !scanned) lists = await keepMatching(context, lists, filter);
  if (func) lists = await keepHits(context, lists, func);
  if (ordering) return sortByColumns(context, lists, ordering, wanted);
  if (facetOrder && isByPosition(facetOrder))
    return sortLists(context, lists, await byPosition(context.graph, lists), wanted);
  return facetOrder ? sortByFacets(context, lists, facetOrder, wanted) : lists;
}

/** Whether the nodes that a field reaches can be found without knowing which parent has which. */
export function ignoresParents(field: EdgeSelection, parts: Parts): boolean {
  if (field.first || field.offset || field.after || field.order || field.facets || field.facetFilter) return false;
  return !field.func && !comparesNodes(field.filter, parts);
}

/** The nodes that a field which `ignoresParents` reaches. */
export async function edgeTargets(context: QueryContext, predicate: Predicate, field: EdgeSelection, parents: Uids) {
  const step = context.tracer?.begin(field, `follow(${predicateLabel(field)})`, parents.length);
  const targets = await storedTargets(context, context.graph.edges(predicate, field.reverse), parents);
  step?.end(targets.length);
  if (context.shouldYield(targets.length)) await context.task.yield();
  return field.filter ? (await bindFilter(context, field.filter).find(targets)).uids : targets;
}

function asksStoredFacets({ facets, func }: EdgeSelection): boolean {
  return func && typeof facets === 'object' ? facets.some(({ key }) => key !== SCORE_FACET) : facets !== undefined;
}

function orderingFacets(field: EdgeSelection): readonly FacetField[] | undefined {
  const { facets } = field;
  if (facets === true || !facets?.some((facet) => facet.order)) return undefined;
  if (field.order)
    throw invalidQuery(`${predicateLabel(field)} is sorted both by a predicate and by a facet. Keep one of them.`);
  return facets;
}

/** True for the order of an ordered list, which has its own rule for ties. */
function isByPosition(facets: readonly FacetField[]): boolean {
  return facets.every(({ key, order }) => !order || (key === POSITION_FACET && order === 'asc'));
}

async function scanLists(
  context: QueryContext,
  run: Run<number>,
  parents: Uids,
  after: number,
  wanted: number,
  filter: Matcher | undefined,
): Promise<AdjacencyLists> {
  const starts = new Uint32Array(parents.length + 1);
  const targets = new UidBuffer();
  const accept = async (uids: Uids) => {
    context.task.countTraversal(uids.length);
    return filter ? (await filter.find(uids)).uids : uids;
  };
  for (let row = 0; row < parents.length; row++) {
    const taken = await takeFirst(scanList(run, parents[row], after, wanted), wanted, accept);
    targets.append(taken, 0, taken.length);
    starts[row + 1] = targets.length;
  }
  return { starts, uids: targets.toArray(), facets: undefined, reordered: false };
}
