// A node takes the best share that reaches it, and not their sum, so a hub does not outrank the hits around it. It also
// means that only the best k hits can decide the best k nodes.

import type { ScoreSpread } from '../../dql/tree.js';
import type { Hits } from '../../indexes/contract.js';
import { toUids, UidBuffer } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { hopLists } from '../hops.js';
import type { UidFilter } from '../match/matcher.js';
import { predicateLabel } from '../predicates.js';

/** The hits and those of their neighbours that `accept` passes, or at least the best `wanted`. The way may lead through any node. */
export async function spreadScores(
  context: QueryContext,
  spread: ScoreSpread,
  hits: Hits,
  accept: UidFilter,
  wanted: number,
): Promise<Hits> {
  const { via, depth, decay } = spread;
  const operator = context.tracer?.operator(spread, 'spread', via.map(predicateLabel).join(', '));
  const best = new Map(Array.from(hits.uids, (uid, row) => [uid, hits.scores?.[row] ?? 0]));
  const scoreOf = (uid: number) => best.get(uid) ?? -1;
  // Where the hits fill the page, a share below all of theirs cannot enter it.
  const floor = best.size < wanted ? 0 : [...best.values()].reduce((a, b) => Math.min(a, b));
  // A node is expanded again only if its score has risen, so cycles end.
  for (let step = 0, frontier = hits.uids; step < depth && frontier.length; step++) {
    frontier = frontier.filter((uid) => scoreOf(uid) * decay >= floor);
    const shares = Array.from(frontier, (uid) => scoreOf(uid) * decay);
    const risen = new UidBuffer();
    for (const hop of via) {
      const { starts, uids } = await hopLists(context, hop, frontier);
      for (let edge = 0, row = 0; edge < uids.length; edge++) {
        while (starts[row + 1] <= edge) row++;
        if (shares[row] > scoreOf(uids[edge])) {
          best.set(uids[edge], shares[row]);
          risen.push(uids[edge]);
        }
        if (context.shouldYield(1)) await context.task.yield();
      }
    }
    frontier = risen.toSet();
  }
  const reached = toUids([...best.keys()]);
  const uids = await accept(reached);
  operator?.add(uids.length);
  return { uids, scores: Array.from(uids, scoreOf) };
}
