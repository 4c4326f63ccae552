import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import type { IdRange } from './lease-table.js';

/**
 * Whether any of these uids is the subject of a fact. The allocator cannot tell: a restore keeps uids that were given
 * out before it began, to work that has not committed yet.
 */
export async function anyInUse(graph: Graph, ranges: readonly IdRange[]): Promise<boolean> {
  for (const [from, to] of ranges) {
    for (const predicate of graph.predicates()) {
      if (!(await graph.edges(predicate).scan({ from, to }).next()).done) return true;
      for (const { run } of graph.columns(predicate)) {
        const first = await run.iterate(VALUES_KEY, from - 1).next();
        if (!first.done && first.value.segment.uids[first.value.from] <= to) return true;
      }
    }
  }
  return false;
}
