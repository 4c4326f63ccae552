import type { EdgeAggregateField } from '../dql/tree.js';
import { indexOf, type Uids } from '../posting/uids.js';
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
import { keepHits } from './ranking/edge-ranking.js';

/** The count or aggregate over the edges of each parent. */
export async function aggregateEdges(context: QueryContext, field: EdgeAggregateField, parents: Uids): Promise<Cells> {
  const { name, of, filter, facetFilter, func } = field;
  let lists = await hopLists(context, field, parents, { withFacets: !!facetFilter || of?.kind === 'facet' });
  if (facetFilter) lists = await keepByFacets(context, lists, facetFilter);
  if (filter) lists = await keepMatching(context, lists, bindFilter(context, filter));
  if (func) lists = await keepHits(context, lists, bindCall(context, func));
  if (name === 'count' || !of) return Array.from(parents, (_, row) => ({ type: 'int', value: lengthAt(lists, row) }));

  const { starts, uids, facets } = lists;
  const targets = of.kind === 'facet' ? undefined : targetsOf(lists);
  const column = targets && (await columnOf(context, of, targets));
  const collate = targets && context.graph.predicate(of.predicate)?.collate;
  const cells: (Value | undefined)[] = [];
  for (let row = 0; row < parents.length; row++) {
    const values: Value[] = [];
    for (let edge = starts[row]; edge < starts[row + 1]; edge++) {
      const own = column ? column[indexOf(targets, uids[edge])] : [facetValue(facets?.[edge], of.predicate)];
      for (const value of own) if (value) values.push(value);
    }
    cells.push(aggregate(name, values, context.task.parts, collate) ?? (name === 'sum' ? NO_SUM : undefined));
    if (context.shouldYield(values.length + 1)) await context.task.yield();
  }
  return cells;
}
