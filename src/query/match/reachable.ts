// The nodes that some steps along given edges lead to, by breadth-first search.

import { andThen } from '../../base/async.js';
import type { Reachable } from '../../dql/tree.js';
import { gallop, intersection, UidBuffer, unionAll, type Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { stepAlong, type TargetVisitor } from '../hops.js';
import { LIST_COST } from '../planner/costs.js';
import { predicateLabel } from '../predicates.js';
import { UidTable } from '../uid-table.js';
import type { Variable } from '../variables.js';
import { asHits, type Matcher } from './matcher.js';

/**
 * `start` finds the nodes that the search starts from, and `step` tests those that it enters. The search runs once for
 * each query, when it is first needed.
 */
export function reachableMatcher(context: QueryContext, node: Reachable, start: Matcher, step?: Matcher): Matcher {
  const search = async () =>
    context.keep(node, unionAll(await reachedLevels(context, node, (await start.find()).uids, step)));
  const all = () => context.kept(node) ?? search();
  return {
    cost: LIST_COST,
    standsAlone: true,
    describe: () => describe(node),
    find: (within) => andThen(all(), (uids) => asHits(within ? intersection(uids, within) : uids, undefined)),
    estimate: () => andThen(all(), (uids) => uids.length),
  };
}

function describe({ via }: Pick<Reachable, 'via'>): string {
  return `reachable(${via.map(predicateLabel).join(', ')})`;
}

/** The nodes that each further step reaches for the first time. A start is among them only if an edge leads back to it. */
export async function reachedLevels(
  context: QueryContext,
  search: Pick<Reachable, 'via' | 'depth'>,
  start: Uids,
  test: Matcher | undefined,
): Promise<Uids[]> {
  const { via, depth = Infinity } = search;
  const traced = context.tracer?.begin(search, describe(search), start.length);
  const step = stepAlong(context, via);
  const seen = new UidTable();
  const levels: Uids[] = [];
  for (let frontier = start; frontier.length && levels.length < depth; levels.push(frontier)) {
    const fresh = new UidBuffer();
    const reading = step(frontier, addingUnseen(seen, fresh));
    if (reading instanceof Promise) await reading;
    frontier = test ? (await test.find(fresh.toSet())).uids : fresh.toSet();
    if (context.shouldYield(fresh.length + via.length)) await context.task.yield();
  }
  seen.recycle();
  traced?.end(levels.reduce((sum, level) => sum + level.length, 0));
  return levels;
}

export function addingUnseen(seen: UidTable, fresh: UidBuffer): TargetVisitor {
  return (uids, from, to) => {
    for (let at = from; at < to; at++) if (seen.add(uids[at])) fresh.push(uids[at]);
  };
}

/** The nodes of the levels, each with the number of its level, counted from `first`. */
export function depthVariable(levels: readonly Uids[], first: number): Variable {
  const uids = unionAll(levels);
  const values = new Array<Value>(uids.length);
  levels.forEach((level, i) => {
    const depth: Value = { type: 'int', value: first + i };
    for (let row = 0, at = 0; row < level.length; row++) values[(at = gallop(uids, level[row], at))] = depth;
  });
  return { uids, values };
}
