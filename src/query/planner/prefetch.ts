// A cold query costs by its rounds of reads, since storage answers a batch about as soon as a single block. Fields are
// selected one after another, so the first one that has to wait starts the reads of the others.

import type { Field, PredicateField } from '../../dql/tree.js';
import { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { columnsOf } from '../predicates.js';

/** With more nodes, each field's own batch is large already, and fetching ahead could overrun the cache. */
const MAX_NODES = 256;

const ignore = () => {};

/** Starts to fetch the blocks that selecting the fields will need. The selection itself reports any failure. */
export function prefetch({ graph: { state, cache, task } }: QueryContext, fields: readonly Field[], uids: Uids): void {
  // What is only fetched ahead does not count as read.
  fetchFields(new Graph(state, cache, task), fields, uids);
}

function fetchFields(graph: Graph, fields: readonly Field[], uids: Uids): void {
  if (!uids.length || uids.length > MAX_NODES) return;
  for (const field of fields) if (field.kind === 'predicate') fetchField(graph, field, uids).catch(ignore);
}

async function fetchField(graph: Graph, field: PredicateField, uids: Uids): Promise<void> {
  const predicate = graph.predicate(field.predicate);
  if (predicate?.type !== 'uid') {
    for (const { run } of predicate ? columnsOf(graph, predicate, field.langs) : [])
      await run.find(VALUES_KEY, uids, ignore);
    return;
  }
  // A page in uid order reads only the start of each list.
  if ((field.first ?? field.after) !== undefined && !field.order) return;
  const targets = new UidBuffer();
  await graph.edges(predicate, field.reverse).read(uids, (_, segment, from, to) => {
    if (targets.length <= MAX_NODES) targets.append(segment.uids, from, Math.min(to, from + MAX_NODES + 1));
  });
  const isWhole = targets.length <= MAX_NODES && !field.filter && field.first === undefined;
  if (isWhole && field.fields) fetchFields(graph, field.fields, targets.toSet());
}
