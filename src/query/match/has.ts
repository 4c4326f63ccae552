import type { Call, PredicateArgument } from '../../dql/tree.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import type { Run } from '../../posting/run.js';
import { unionAll, UidBuffer, type Uids } from '../../posting/uids.js';
import { MAX_UID } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import { EDGE_COST } from '../planner/costs.js';
import { columnsOf, langsOf, predicateLabel, resolvePredicate } from '../predicates.js';
import { visitLists } from '../stored-edges.js';
import { asHits, type Constraint, type Matcher } from './matcher.js';
import { scanList } from './sets.js';

/** The constraint of `has`. */
export const ANY_VALUE: Constraint = {};

export function hasMatcher(context: QueryContext, call: Call, use: PredicateArgument): Matcher {
  const { graph } = context;
  const predicate = resolvePredicate(graph, use);
  const edges = predicate?.type === 'uid' ? graph.edges(predicate, use.reverse) : undefined;
  const values = predicate && !edges ? columnsOf(graph, predicate, langsOf(use)).map(({ run }) => run) : [];
  const describe = () => `has(${predicateLabel(use)})`;
  const isPlain = predicate && !predicate.list && !use.reverse && use.lang === undefined;
  return {
    cost: EDGE_COST,
    field: isPlain ? predicate.name : undefined,
    describe,
    async find(within) {
      const step = context.tracer?.begin(call, describe(), within?.length);
      const chunks: Uids[] = [];
      for (const run of values) chunks.push(await (within ? run.intersect(VALUES_KEY, within) : run.uids(VALUES_KEY)));
      if (edges && within) chunks.push(await withEdges(context, edges, within));
      else if (edges) for await (const chunk of scanSubjects(edges, -1)) chunks.push(chunk);
      return asHits(unionAll(chunks), step);
    },
    estimate: () => values.reduce((sum, run) => sum + run.size, edges?.size ?? 0),
    count: () => (values.length === 1 ? values[0].count(VALUES_KEY) : undefined),
    constraint: () => ANY_VALUE,
    scan(after, size) {
      if (edges) return scanSubjects(edges, after);
      return values.length === 1 ? scanList(values[0], VALUES_KEY, after, size) : undefined;
    },
  };
}

async function withEdges(context: QueryContext, run: Run<number>, uids: Uids): Promise<Uids> {
  const found = new UidBuffer();
  let previous = -1;
  await visitLists(context, run, uids, (row) => {
    if (row !== previous) found.push(uids[(previous = row)]);
  });
  return found.toArray();
}

async function* scanSubjects(run: Run<number>, after: number): AsyncGenerator<Uids> {
  if (after >= MAX_UID) return;
  for await (const { segment, firstKey, endKey } of run.scan({ from: after + 1 })) {
    const subjects = new UidBuffer(endKey - firstKey);
    // A long list comes in several slices, each under the same key.
    for (let at = firstKey; at < endKey; at++) if (segment.keys[at] > after) subjects.push((after = segment.keys[at]));
    yield subjects.toArray();
  }
}
