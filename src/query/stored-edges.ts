// The edges of a uid predicate for the nodes of a level.

import type { Awaitable } from '../base/async.js';
import type { Predicate } from '../graph/catalog.js';
import { readEdgeFacets } from '../graph/facts.js';
import type { ListVisitor, Run } from '../posting/run.js';
import { lowerBound, newUids, UidBuffer, type Uids } from '../posting/uids.js';
import type { Facets } from '../values/value.js';
import type { QueryContext } from './context.js';
import type { AdjacencyLists } from './lists.js';

/** Parents read between two chances to yield. */
const BATCH = 8192;

export interface EdgeReadOptions {
  /** Only targets above this uid. */
  readonly after?: number;
  /** Only this many edges of each parent. */
  readonly limit?: number;
  /** The predicate, when the edges' facets are wanted. */
  readonly facetsOf?: Predicate | undefined;
}

export function storedLists(
  context: QueryContext,
  run: Run<number>,
  parents: Uids,
  { after = -1, limit = Infinity, facetsOf }: EdgeReadOptions = {},
): Awaitable<AdjacencyLists> {
  const starts = newUids(parents.length + 1);
  const targets = bufferFor(parents);
  const facets: (Facets | undefined)[] | undefined = facetsOf && [];
  const reading = visitLists(context, run, parents, (row, segment, from, to) => {
    if (after >= 0) from = lowerBound(segment.uids, after + 1, from, to);
    // Until the sums below, each row's entry holds its length.
    if (starts[row + 1] + to - from > limit) to = from + limit - starts[row + 1];
    context.task.countTraversal(to - from);
    starts[row + 1] += to - from;
    targets.append(segment.uids, from, to);
    if (facetsOf) for (let at = from; at < to; at++) facets?.push(readEdgeFacets(facetsOf, segment, at));
  });
  const finish = (): AdjacencyLists => {
    for (let row = 0; row < parents.length; row++) starts[row + 1] += starts[row];
    return { starts, uids: targets.toArray(), facets, reordered: false };
  };
  return reading ? reading.then(finish) : finish();
}

/** The nodes that the parents have an edge to, for when it does not matter which parent has which. */
export async function storedTargets(context: QueryContext, run: Run<number>, parents: Uids): Promise<Uids> {
  const targets = bufferFor(parents);
  await visitLists(context, run, parents, (_, segment, from, to) => {
    context.task.countTraversal(to - from);
    targets.append(segment.uids, from, to);
  });
  return targets.toSet();
}

export function visitLists(
  context: QueryContext,
  run: Run<number>,
  parents: Uids,
  visit: ListVisitor<number>,
): Awaitable<void> {
  return parents.length > BATCH ? visitInBatches(context, run, parents, visit) : run.read(parents, visit);
}

async function visitInBatches(context: QueryContext, run: Run<number>, parents: Uids, visit: ListVisitor<number>) {
  for (let start = 0; start < parents.length; start += BATCH) {
    await run.read(parents.subarray(start, start + BATCH), (i, segment, from, to) =>
      visit(start + i, segment, from, to),
    );
    if (context.task.shouldYield) await context.task.yield();
  }
}

function bufferFor(parents: Uids): UidBuffer {
  return new UidBuffer(Math.max(16, parents.length * 4));
}
