import type { OrderKey } from '../../dql/tree.js';
import { intersection, toUids, UidBuffer, type Uids } from '../../posting/uids.js';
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
  const predicate = sortablePredicate(context.graph, key);
  const index = context.graph.sortedIndex(predicate);
  const expectedWalk = (wanted * context.graph.column(predicate).size) / candidates;
  if (!index || expectedWalk > candidates / 2) return undefined;

  const step = context.tracer?.begin(key, `order(${key.predicate})`);
  step?.note(index.name);
  const found = new UidBuffer();
  const scan = index.scan({}, { descending: [key.descending === true], ...(order.length > 1 && { wholeTies: true }) });
  for (let walked = 0; found.length < wanted && walked <= candidates;) {
    const batch = await scan.next(Math.max(wanted, walked * 2));
    if (!batch.length) break;
    walked += batch.length;
    const passed = await accept(toUids(batch));
    found.append(passed, 0, passed.length);
  }
  step?.end(found.length);
  // Too few means that the page may reach the nodes without a value, which the index does not list.
  return found.length >= wanted ? found.toSet() : undefined;
}
