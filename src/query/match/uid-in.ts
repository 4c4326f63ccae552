import type { Call, PredicateArgument } from '../../dql/tree.js';
import { indexOf, intersection, lowerBound, NO_UIDS, UidBuffer, type Uids } from '../../posting/uids.js';
import type { Run } from '../../posting/run.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';
import { storedTargets, visitLists } from '../stored-edges.js';
import type { Matcher } from './matcher.js';

/** `uid_in(p, targets)`. It follows the edges from whichever end is fewer nodes. */
export function uidInMatcher(context: QueryContext, call: Call, use: PredicateArgument, targets: Uids): Matcher {
  const { graph } = context;
  const predicate = resolvePredicate(graph, use);
  if (predicate && predicate.type !== 'uid') {
    throw invalidQuery(`uid_in() needs an edge, but ${predicate.name} has type ${predicate.type}. Use eq().`);
  }
  const backward = predicate?.reverse && graph.edges(predicate, !use.reverse);
  return {
    async find(within) {
      const step = context.tracer?.begin(call, `uid_in(${predicateLabel(use)})`, within?.length);
      let uids = NO_UIDS;
      if (backward && (!within || within.length > targets.length * 16)) {
        step?.note('reverse');
        uids = await storedTargets(context, backward, targets);
        if (within) uids = intersection(uids, within);
      } else if (predicate && within) {
        uids = await pointingAt(context, graph.edges(predicate, use.reverse), within, targets);
      }
      step?.end(uids.length);
      return { uids };
    },
    estimate: async () => backward && (await backward.counts(targets)).reduce((sum, count) => sum + count, 0),
  };
}

async function pointingAt(context: QueryContext, run: Run<number>, subjects: Uids, targets: Uids): Promise<Uids> {
  const found = new UidBuffer();
  let previous = -1;
  await visitLists(context, run, subjects, (row, { uids }, from, to) => {
    if (row !== previous && overlaps(uids, from, to, targets)) found.push(subjects[(previous = row)]);
  });
  return found.toArray();
}

function overlaps(list: Uint32Array, from: number, to: number, targets: Uids): boolean {
  if (targets.length < to - from) {
    return targets.some((target) => (from = lowerBound(list, target, from, to)) < to && list[from] === target);
  }
  for (let at = from; at < to; at++) if (indexOf(targets, list[at]) >= 0) return true;
  return false;
}
