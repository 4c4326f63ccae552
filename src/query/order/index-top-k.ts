import type { OrderKey } from '../../dql/tree.js';
import { scalarIndexOf } from '../../indexes/scalar/kinds.js';
import { intersection, UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { keepTargets, type AdjacencyLists } from '../lists.js';
import type { UidFilter } from '../match/matcher.js';
import { sortablePredicate } from './sort.js';

/** Below this many candidates, reading and comparing their values is quicker than starting on an index. */
const MIN_CANDIDATES = 256;

/** One long list cut down to its `topKByIndexScan`, where an index can find them. */
export async function narrowToTopK(
  context: QueryContext,
  lists: AdjacencyLists,
  order: readonly OrderKey[],
  wanted: number,
) {
  if (lists.starts.length !== 2) return lists;
  const among: UidFilter = (some) => Promise.resolve(intersection(some, lists.uids));
  const topK = await topKByIndexScan(context, order, wanted, lists.uids.length, among);
  return topK ? keepTargets(lists, topK) : lists;
}

/**
 * Walks the index of the first sort key to find some nodes among which the first `wanted` must be, so that only those
 * need sorting. Undefined when there is no such index, or walking it proves slower than sorting all the `candidates`.
 */
export async function topKByIndexScan(
  context: QueryContext,
  order: readonly OrderKey[],
  wanted: number,
  candidates: number,
  accept: UidFilter,
): Promise<Uids | undefined> {
  const [key] = order;
  // A language sorts by its collation, which no index stores.
  if (key.kind !== 'predicate' || key.lang !== undefined || candidates < Math.max(MIN_CANDIDATES, wanted * 4))
    return undefined;
  const column = context.graph.column(sortablePredicate(context.graph, key));
  const index = scalarIndexOf(column);
  const expectedWalk = (wanted * column.size) / candidates;
  if (!index?.kind.ordered || expectedWalk > candidates / 2) return undefined;

  const step = context.tracer?.begin(key, `order(${key.predicate})`);
  step?.note(index.kind.name);
  const found = new UidBuffer();
  let batch = new UidBuffer();
  let walked = 0;
  for await (const { uids, tied } of index.kind.ordered(index, key.descending === true)) {
    // Ties go to the lower uid, so with a single key a tied group can be left half read.
    const divisible = tied && order.length === 1;
    for (let from = 0; from < uids.length && found.length < wanted;) {
      const size = Math.max(wanted, walked * 2);
      const to = divisible ? Math.min(uids.length, from + size - batch.length) : uids.length;
      batch.append(uids, from, to);
      from = to;
      if (batch.length < size) continue;
      walked += batch.length;
      const passed = await accept(batch.toSet());
      found.append(passed, 0, passed.length);
      batch = new UidBuffer();
    }
    if (found.length >= wanted || walked > candidates) break;
  }
  step?.end(found.length);
  // Too few means that the page may reach the nodes without a value, which the index does not list.
  return found.length >= wanted ? found.toSet() : undefined;
}
