// The nodes that some steps along given edges lead to, by breadth-first search.

import { andThen } from '../../base/async.js';
import type { Reachable } from '../../dql/tree.js';
import type { ListVisitor, Run } from '../../posting/run.js';
import { intersection, toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { LIST_COST } from '../planner/costs.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';
import { storedTargets, visitLists } from '../stored-edges.js';
import { UidTable } from '../uid-table.js';
import { typeMatcher } from './calls.js';
import { asHits, type Matcher } from './matcher.js';

/** The edges of one hop. If they also lead to nodes that do not count, `accepts` tells which do. */
interface HopEdges {
  readonly run: Run<number>;
  readonly accepts: Matcher | undefined;
}

/** `start` finds the nodes that the search starts from. The search runs once for each query, when it is first needed. */
export function reachableMatcher(context: QueryContext, node: Reachable, start: Matcher): Matcher {
  const describe = () => `reachable(${node.via.map(predicateLabel).join(', ')})`;
  const search = async () => {
    const from = (await start.find()).uids;
    const step = context.tracer?.begin(node, describe(), from.length);
    const uids = await reachedFrom(context, from, edgesOf(context, node), node.depth ?? Infinity);
    step?.end(uids.length);
    return context.keep(node, uids);
  };
  const all = () => context.kept(node) ?? search();
  return {
    cost: LIST_COST,
    describe,
    find: (within) => andThen(all(), (uids) => asHits(within ? intersection(uids, within) : uids, undefined)),
    estimate: () => andThen(all(), (uids) => uids.length),
  };
}

function edgesOf(context: QueryContext, { via }: Reachable): HopEdges[] {
  const edges: HopEdges[] = [];
  for (const hop of via) {
    const predicate = resolvePredicate(context.graph, hop);
    if (predicate?.type !== 'uid') continue;
    const accepts = hop.type === undefined ? undefined : typeMatcher(context, hop, hop.type);
    edges.push({ run: context.graph.edges(predicate, hop.reverse), accepts });
  }
  return edges;
}

/** A start is among the result only if an edge leads back to it. */
async function reachedFrom(context: QueryContext, start: Uids, edges: readonly HopEdges[], depth: number) {
  const reached = new UidTable();
  for (let frontier = start, steps = 0; frontier.length && steps < depth; steps++) {
    const fresh = new UidBuffer();
    const add = (uids: Uids, from = 0, to = uids.length) => {
      for (let at = from; at < to; at++) if (reached.add(uids[at])) fresh.push(uids[at]);
    };
    const visit: ListVisitor<number> = (_, segment, from, to) => {
      context.task.countTraversal(to - from);
      add(segment.uids, from, to);
    };
    // The reads of one level start together, so that their missing blocks are fetched in one round.
    const waiting: Promise<void>[] = [];
    for (const { run, accepts } of edges) {
      const reading = accepts
        ? acceptedTargets(context, run, frontier, accepts).then(add)
        : visitLists(context, run, frontier, visit);
      if (reading) waiting.push(reading);
    }
    if (waiting.length) await Promise.all(waiting);
    frontier = fresh.toSet();
    if (context.shouldYield(frontier.length + edges.length)) await context.task.yield();
  }
  const uids = toUids(reached.uids);
  reached.recycle();
  return uids;
}

async function acceptedTargets(context: QueryContext, run: Run<number>, parents: Uids, accepts: Matcher) {
  return (await accepts.find(await storedTargets(context, run, parents))).uids;
}
