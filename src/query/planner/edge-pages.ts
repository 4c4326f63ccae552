// A page of a long, sorted list of edges is planned as a block is, so that it too can come from an index.

import type { Selection } from '../../dql/tree.js';
import type { Predicate } from '../../graph/catalog.js';
import { indexOf, toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { gatherEdges, type AdjacencyLists } from '../lists.js';
import { bindConjuncts } from '../match/filter.js';
import type { Constraint } from '../match/matcher.js';
import { ConstantMatcher } from '../match/sets.js';
import type { Ordering } from '../order/ordering.js';
import { findNodes } from './find-nodes.js';

/** Below this length, reading and comparing the values of a list is quicker than planning for it. */
const MIN_PLANNED_LENGTH = 256;

export interface EdgePage {
  readonly field: Pick<Selection, 'filter'>;
  readonly ordering: Ordering;
  readonly wanted: number;
  /** Set if each list is exactly the nodes whose one edge of this predicate leads to the list's parent. */
  readonly backEdge: Predicate | undefined;
}

/** Whether `narrowLongLists` has anything to do. */
export function hasLongLists({ starts, uids }: AdjacencyLists, { ordering, wanted }: EdgePage): boolean {
  if (!isLong(uids.length, wanted) || !ordering.columns[0].predicate) return false;
  return starts.some((end, row) => row > 0 && isLong(end - starts[row - 1], wanted));
}

/** Cuts each long list down to the nodes of its page. The lists stay in uid order, and short ones stay whole. */
export async function narrowLongLists(context: QueryContext, lists: AdjacencyLists, parents: Uids, page: EdgePage) {
  const { field, ordering, wanted, backEdge } = page;
  const tests = bindConjuncts(context, field.filter);
  const starts = new Uint32Array(lists.starts.length);
  const kept = new UidBuffer();
  for (let row = 0; row < parents.length; row++) {
    const from = lists.starts[row];
    const uids = lists.uids.subarray(from, lists.starts[row + 1]);
    if (isLong(uids.length, wanted)) {
      const constraint = (): Constraint => ({ values: [{ type: 'uid', value: parents[row] }] });
      const list = new ConstantMatcher(context, undefined, 'the edges', { uids });
      const conjuncts = [...tests, Object.assign(list, { field: backEdge?.name, constraint })];
      const found = await findNodes(context, { source: field, conjuncts, ordering, wanted, after: -1 });
      for (const uid of toUids(found)) kept.push(from + indexOf(uids, uid));
    } else {
      for (let edge = from; edge < from + uids.length; edge++) kept.push(edge);
    }
    starts[row + 1] = kept.length;
  }
  return gatherEdges(lists, starts, kept.toArray());
}

function isLong(length: number, wanted: number): boolean {
  return length >= MIN_PLANNED_LENGTH && length >= wanted * 4;
}
