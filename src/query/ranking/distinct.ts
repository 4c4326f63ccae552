import type { Awaitable } from '../../base/async.js';
import type { Distinct } from '../../dql/tree.js';
import { indexOf, toUids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { columnOf } from '../group-columns.js';
import { singleList, type AdjacencyLists } from '../lists.js';
import { predicateLabel } from '../predicates.js';

/** How many times deeper each try reads the block's order than the last, and the first than the page. */
const GROWTH = 4;

/** Keeps the first nodes of each value of a key. `find` gives a list whose first `depth` nodes are right. */
export async function findDistinct<Found extends { list: AdjacencyLists }>(
  context: QueryContext,
  distinct: Distinct,
  wanted: number,
  find: (depth: number) => Awaitable<Found>,
): Promise<Found> {
  const { by, first } = distinct;
  for (let depth = wanted * GROWTH; ; depth *= GROWTH) {
    const found = await find(depth);
    const candidates = found.list.uids.subarray(0, depth);
    const nodes = toUids(candidates);
    const keys = await columnOf(context, by, nodes);
    const counts = new Map<string, number>();
    const kept = candidates.filter((uid) => {
      const [value] = keys[indexOf(nodes, uid)];
      if (!value) return true;
      const key = valueKey(value);
      const count = counts.get(key) ?? 0;
      counts.set(key, count + 1);
      return count < first;
    });
    if (kept.length < wanted && candidates.length === depth) continue;
    context.tracer?.operator(distinct, 'distinct', predicateLabel(by)).add(kept.length);
    return { ...found, list: singleList(kept, found.list.reordered) };
  }
}
