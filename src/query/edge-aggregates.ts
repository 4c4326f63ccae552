import type { EdgeAggregateField } from '../dql/tree.js';
import { indexOf, NO_UIDS, type Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import type { QueryContext } from './context.js';
import { columnOf } from './group-columns.js';
import { hopLists } from './hops.js';
import type { Cells } from './level.js';
import { lengthAt, targetsOf } from './lists.js';
import { bindCall } from './match/calls.js';
import { keepByFacets, keepMatching } from './match/edge-filters.js';
import { facetValue } from './match/facet-filter.js';
import { bindFilter } from './match/filter.js';
import { aggregate, NO_SUM } from './math/aggregate.js';
import { resolvePredicate } from './predicates.js';
import { keepHits } from './ranking/edge-ranking.js';
import { storedValues } from './stored-values.js';

/** The count or aggregate over the edges of each parent. */
export async function aggregateEdges(context: QueryContext, field: EdgeAggregateField, parents: Uids): Promise<Cells> {
  const { name, of, filter, facetFilter, func } = field;
  let lists = await hopLists(context, field, parents, { withFacets: !!facetFilter || of?.kind === 'facet' });
  if (facetFilter) lists = await keepByFacets(context, lists, facetFilter);
  if (filter) lists = await keepMatching(context, lists, bindFilter(context, filter));
  if (func) lists = await keepHits(context, lists, bindCall(context, func));
  if (name === 'count' || !of) return Array.from(parents, (_, row) => ({ type: 'int', value: lengthAt(lists, row) }));

  const { starts, uids, facets } = lists;
  const predicate = of.kind === 'facet' ? undefined : resolvePredicate(context.graph, of);
  const targets = predicate ? targetsOf(lists) : NO_UIDS;
  context.countValues(targets.length);
  const column = predicate?.list
    ? await columnOf(context, of, targets)
    : await storedValues(context, predicate, undefined, targets);
  const cells: (Value | undefined)[] = [];
  for (let row = 0; row < parents.length; row++) {
    const values: Value[] = [];
    for (let edge = starts[row]; edge < starts[row + 1]; edge++) {
      const own = of.kind === 'facet' ? facetValue(facets?.[edge], of.predicate) : column[indexOf(targets, uids[edge])];
      if (own && 'type' in own) values.push(own);
      else for (const value of own ?? []) values.push(value);
    }
    cells.push(
      aggregate(name, values, context.task.parts, predicate?.collate) ?? (name === 'sum' ? NO_SUM : undefined),
    );
    if (context.shouldYield(values.length + 1)) await context.task.yield();
  }
  return cells;
}
