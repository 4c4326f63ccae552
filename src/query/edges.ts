// The lists of an edge field: fetched, filtered and sorted, with as little read as their pages allow.

import type { CountField, FacetField, PredicateField } from '../dql/tree.js';
import type { Predicate } from '../graph/catalog.js';
import type { Run } from '../posting/run.js';
import { indexOf, UidBuffer, type Uids } from '../posting/uids.js';
import { invalidQuery, type Context } from './context.js';
import { afterUid, emptyLists, keepEdges, keepTargets, targetsOf, type Lists } from './lists.js';
import { facetTest } from './match/facet-filter.js';
import { bindFilter, comparesNodes } from './match/filter.js';
import type { Matcher } from './match/matcher.js';
import { takeFirst } from './match/take-first.js';
import { shortlisted } from './order/index-top-k.js';
import { sortByFacets, sortByValues } from './order/sort.js';
import { spell } from './predicates.js';
import { scanList, storedLists, storedTargets } from './stored-edges.js';

/** What decides which edges a field follows. */
export type EdgeChoice = Omit<CountField, 'kind'> & Pick<PredicateField, 'facets'>;

/** Up to this many parents, each list is read a block at a time, so that a page of a very long one is cheap. */
const FEW_PARENTS = 4;

/** The list of each parent, in order but not yet cut to the page. Only the first `wanted` of each have to be right. */
export async function edgeLists(
  context: Context,
  predicate: Predicate | undefined,
  field: EdgeChoice,
  parents: Uids,
  wanted: number,
): Promise<Lists> {
  const { order, facetFilter } = field;
  const facetOrder = orderingFacets(field);
  const filter = field.filter && bindFilter(context, field.filter);
  const run = predicate && context.graph.edges(predicate, field.reverse);
  const after = afterUid(field);
  const facetsOf = facetFilter || field.facets ? predicate : undefined;
  const stopsEarly = wanted < Infinity && !order && !facetOrder && !facetFilter && !filter?.filtersFirst;

  const step = context.tracer?.begin(field, `follow(${spell(field)})`, parents.length);
  const scanned = run && stopsEarly && !facetsOf && parents.length > 0 && parents.length <= FEW_PARENTS;
  let lists: Lists;
  if (!run) lists = emptyLists(parents.length);
  else if (scanned) lists = await scanLists(context, run, parents, after, wanted, filter);
  else
    lists = await storedLists(context, run, parents, {
      after,
      facetsOf,
      limit: stopsEarly && !filter ? wanted : Infinity,
    });
  step?.end(lists.uids.length);
  if (context.due(lists.uids.length)) await context.task.pause();

  if (facetFilter) {
    const passes = await context.map(lists.facets ?? [], facetTest(facetFilter));
    lists = keepEdges(lists, (edge) => passes[edge]);
  }
  if (filter?.filtersFirst && lists.uids.length) lists = await filterEach(context, lists, filter);
  else if (filter && !scanned) lists = keepTargets(lists, (await filter.find(targetsOf(lists))).uids);
  if (order) return sortByValues(context, await shortlisted(context, lists, order, wanted), order, wanted);
  return facetOrder ? sortByFacets(context, lists, facetOrder, wanted) : lists;
}

/** Whether the nodes that a field reaches can be found without knowing which parent has which. */
export function ignoresParents(field: EdgeChoice): boolean {
  if (field.first || field.offset || field.after || field.order || field.facets || field.facetFilter) return false;
  return !comparesNodes(field.filter);
}

/** The nodes that a field which `ignoresParents` reaches. */
export async function edgeTargets(context: Context, predicate: Predicate, field: EdgeChoice, parents: Uids) {
  const step = context.tracer?.begin(field, `follow(${spell(field)})`, parents.length);
  const targets = await storedTargets(context, context.graph.edges(predicate, field.reverse), parents);
  step?.end(targets.length);
  if (context.due(targets.length)) await context.task.pause();
  return field.filter ? (await bindFilter(context, field.filter).find(targets)).uids : targets;
}

function orderingFacets(field: EdgeChoice): readonly FacetField[] | undefined {
  const { facets } = field;
  if (facets === true || !facets?.some((facet) => facet.order)) return undefined;
  if (field.order)
    throw invalidQuery(`${spell(field)} is sorted both by a predicate and by a facet. Keep one of them.`);
  return facets;
}

/** For a filter such as `nearest`, which chooses among the nodes of one parent. */
async function filterEach(context: Context, lists: Lists, filter: Matcher): Promise<Lists> {
  const { starts, uids } = lists;
  const passes = new Uint8Array(uids.length);
  for (let row = 1; row < starts.length; row++) {
    const own = uids.subarray(starts[row - 1], starts[row]);
    if (own.length) for (const uid of (await filter.find(own)).uids) passes[starts[row - 1] + indexOf(own, uid)] = 1;
    if (context.due(own.length + 1)) await context.task.pause();
  }
  return keepEdges(lists, (edge) => passes[edge] > 0);
}

async function scanLists(
  context: Context,
  run: Run<number>,
  parents: Uids,
  after: number,
  wanted: number,
  filter: Matcher | undefined,
): Promise<Lists> {
  const starts = new Uint32Array(parents.length + 1);
  const targets = new UidBuffer();
  const accept = async (uids: Uids) => {
    context.task.follow(uids.length);
    return filter ? (await filter.find(uids)).uids : uids;
  };
  for (let row = 0; row < parents.length; row++) {
    const taken = await takeFirst(scanList(run, parents[row], after), wanted, accept);
    targets.append(taken, 0, taken.length);
    starts[row + 1] = targets.length;
  }
  return { starts, uids: targets.toArray(), facets: undefined, reordered: false };
}
