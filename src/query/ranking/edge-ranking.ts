import { SCORE_FACET } from '../../dql/signatures.js';
import type { Hits } from '../../indexes/contract.js';
import { indexOf, type Uids } from '../../posting/uids.js';
import type { Facets } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { keepEdges, keepTargets, targetsOf, type AdjacencyLists } from '../lists.js';
import { requireRanking } from '../match/fuse.js';
import type { Matcher } from '../match/matcher.js';

/** Keeps the edges to the nodes that a ranking function finds, in uid order. Each gets its score as a facet. */
export async function keepHits(context: QueryContext, lists: AdjacencyLists, func: Matcher): Promise<AdjacencyLists> {
  requireRanking(func);
  const search = (within: Uids) => func.find(within, { isolated: context.options.isScoped });
  // A function such as `nearest` chooses among the nodes of one list. Any other can score all the lists at once.
  const shared = func.filtersFirst && lists.uids.length ? undefined : await search(targetsOf(lists));
  if (shared) lists = keepTargets(lists, shared.uids);
  const { starts, uids } = lists;
  const facets: (Facets | undefined)[] = [];
  for (let row = 1; row < starts.length; row++) {
    const own = uids.subarray(starts[row - 1], starts[row]);
    if (!own.length) continue;
    const { uids: found, scores = [] }: Hits = shared ?? (await search(own));
    for (const uid of own) {
      const value = scores[indexOf(found, uid)];
      const stored = lists.facets?.[facets.length] ?? [];
      facets.push(value === undefined ? undefined : [[SCORE_FACET, { type: 'float', value }], ...stored]);
    }
    if (context.shouldYield(own.length)) await context.task.yield();
  }
  return keepEdges({ ...lists, facets }, (edge) => facets[edge] !== undefined);
}
