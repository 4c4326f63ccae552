// Following a hop: the edges of one predicate, those of them between certain types, or a chain of hops.

import { allReady, type Awaitable } from '../base/async.js';
import type { Hop } from '../dql/question-tree.js';
import type { ListVisitor, Run } from '../posting/run.js';
import { gallop, indexOf, NO_UIDS, UidBuffer, type Uids } from '../posting/uids.js';
import type { QueryContext } from './context.js';
import { emptyLists, keepEdges, keepTargets, realignLists, singleList, targetsOf } from './lists.js';
import type { AdjacencyLists } from './lists.js';
import { typeMatcher } from './match/node-types.js';
import { resolvePredicate } from './predicates.js';
import { storedLists, storedTargets, visitLists } from './stored-edges.js';

/** A list up to this length is copied sooner than it is searched for the targets that matter. */
const MAX_COPIED_LIST = 32;

export interface HopOptions {
  readonly withFacets?: boolean;
  /** The only targets that matter. The lists may still hold others. */
  readonly among?: Uids;
}

/** Receives the targets `from..to`, which may repeat earlier ones. */
export type TargetVisitor = (uids: Uids, from: number, to: number) => void;

/** The ascending list of each parent. */
export function hopLists(
  context: QueryContext,
  hop: Hop,
  parents: Uids,
  options: HopOptions = {},
): Awaitable<AdjacencyLists> {
  if ((hop.type ?? hop.source) !== undefined) return typedLists(context, hop, parents, options);
  if (hop.through) return chainedLists(context, hop.through, parents, options.among);
  const predicate = resolvePredicate(context.graph, hop);
  if (predicate?.type !== 'uid') return emptyLists(parents.length);
  const facetsOf = options.withFacets ? predicate : undefined;
  return storedLists(context, context.graph.edges(predicate, hop.reverse), parents, { facetsOf });
}

/** The nodes that the hop leads to from any of the parents. */
export async function hopTargets(context: QueryContext, hop: Hop, parents: Uids): Promise<Uids> {
  let uids = await ofType(context, hop, hop.source, parents);
  if (hop.through) for (const step of hop.through) uids = await hopTargets(context, step, uids);
  else {
    const run = runOf(context, hop);
    uids = run ? await storedTargets(context, run, uids) : NO_UIDS;
  }
  return ofType(context, hop, hop.type, uids);
}

/** Returns a function that takes one step along all of the hops, as a breadth-first search does for each level. */
export function stepAlong(context: QueryContext, hops: readonly Hop[]) {
  const runs = hops.map((hop) => plainRunOf(context, hop));
  return (parents: Uids, add: TargetVisitor): Awaitable<unknown> => {
    const visit: ListVisitor<number> = (_, segment, from, to) => {
      context.task.countTraversal(to - from);
      add(segment.uids, from, to);
    };
    // The reads start together, so that their missing blocks are fetched in one round.
    return allReady(
      runs.map((run, i) =>
        run
          ? visitLists(context, run, parents, visit)
          : hopTargets(context, hops[i], parents).then((uids) => add(uids, 0, uids.length)),
      ),
    );
  };
}

/** The run that holds exactly the hop's edges, if there is one. Reading it in place is quicker than making lists. */
export function plainRunOf(context: QueryContext, hop: Hop): Run<number> | undefined {
  return isPlain(hop) ? runOf(context, hop) : undefined;
}

/** True if the hop follows every edge of one predicate. */
export function isPlain({ through, type, source }: Hop): boolean {
  return (through ?? type ?? source) === undefined;
}

function runOf({ graph }: QueryContext, hop: Hop): Run<number> | undefined {
  const predicate = resolvePredicate(graph, hop);
  return predicate?.type === 'uid' ? graph.edges(predicate, hop.reverse) : undefined;
}

async function ofType(context: QueryContext, hop: Hop, type: string | undefined, uids: Uids): Promise<Uids> {
  return type === undefined ? uids : (await typeMatcher(context, hop, type).find(uids)).uids;
}

async function typedLists(context: QueryContext, hop: Hop, parents: Uids, options: HopOptions) {
  const sources = await ofType(context, hop, hop.source, parents);
  const lists = await hopLists(context, { ...hop, type: undefined, source: undefined }, sources, options);
  const kept = hop.type ? keepTargets(lists, await ofType(context, hop, hop.type, targetsOf(lists))) : lists;
  return realignLists(kept, sources, parents);
}

/** Each node in the middle of the chain is read once, however many parents lead to it. */
async function chainedLists(
  context: QueryContext,
  steps: readonly Hop[],
  parents: Uids,
  among: Uids | undefined,
): Promise<AdjacencyLists> {
  if (parents.length === 1) return singleList(await hopTargets(context, { predicate: '', through: steps }, parents));
  const first = await hopLists(context, steps[0], parents);
  if (steps.length === 1) {
    // A hub's list would be copied for each parent that leads to it, so it is narrowed first.
    const narrows = among && first.starts.some((start, row) => start - (first.starts[row - 1] ?? 0) > MAX_COPIED_LIST);
    return narrows ? keepEdges(first, (edge) => indexOf(among, first.uids[edge]) >= 0) : first;
  }
  const middle = targetsOf(first);
  const rest = await chainedLists(context, steps.slice(1), middle, among);
  const starts = new Uint32Array(parents.length + 1);
  const targets = new UidBuffer();
  const own = new UidBuffer();
  for (let row = 0; row < parents.length; row++) {
    own.length = 0;
    for (let edge = first.starts[row], at = 0; edge < first.starts[row + 1]; edge++) {
      at = gallop(middle, first.uids[edge], at);
      if (rest.starts[at] < rest.starts[at + 1]) own.append(rest.uids, rest.starts[at], rest.starts[at + 1]);
    }
    context.task.countTraversal(own.length);
    if (context.shouldYield(own.length + 16)) await context.task.yield();
    const distinct = own.toSet();
    targets.append(distinct, 0, distinct.length);
    starts[row + 1] = targets.length;
  }
  return { starts, uids: targets.toArray(), facets: undefined, reordered: false };
}
