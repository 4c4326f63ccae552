// The deletes that removing a node stands for.

import { TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { indexOf, type Uids } from '../posting/uids.js';
import { Edits, PredicateEdits } from './edits.js';

/** This many predicates are probed at once, so that the blocks which are not cached are fetched together. */
const PREDICATES_PER_PROBE = 64;

/** The deletes that leave nothing of these nodes. They name only the predicates that the nodes turn out to have. */
export async function removalOf(graph: Graph, nodes: Uids, predicates = graph.predicates()): Promise<Edits> {
  const edits = new Edits();
  for (let from = 0; from < predicates.length; from += PREDICATES_PER_PROBE) {
    const group = predicates.slice(from, from + PREDICATES_PER_PROBE);
    const found = await Promise.all(group.map((predicate) => probe(graph, predicate, nodes)));
    for (const [i, own] of found.entries()) if (own) edits.predicates.set(group[i].name, own);
    if (graph.task.shouldYield) await graph.task.yield();
  }
  return edits;
}

/** The deletes of one predicate's facts that involve the nodes, if there are any. */
async function probe(graph: Graph, predicate: Predicate, nodes: Uids): Promise<PredicateEdits | undefined> {
  let edits: PredicateEdits | undefined;
  const remove = (subject: number, object?: number) => (edits ??= new PredicateEdits()).delete(subject, object);
  if (predicate.type === 'uid') {
    const outgoing = graph.edges(predicate).read(nodes, (i, { uids }, from, to) => {
      for (let at = from; at < to; at++) remove(nodes[i], uids[at]);
    });
    // An edge with a delete rule stays until the end of the write, where its rule acts.
    await Promise.all([outgoing, predicate.onDelete ? undefined : forEachEdgeInto(graph, predicate, nodes, remove)]);
  } else {
    for (const { run } of graph.columns(predicate))
      for (const uid of await run.intersect(VALUES_KEY, nodes)) remove(uid);
  }
  return edits;
}

/** Visits the edges that lead to `objects`. Without `@reverse`, it has to read every edge of the predicate. */
export async function forEachEdgeInto(
  graph: Graph,
  predicate: Predicate,
  objects: Uids,
  visit: (subject: number, object: number) => void,
): Promise<void> {
  if (predicate.reverse) {
    return graph.edges(predicate, true).read(objects, (i, { uids }, from, to) => {
      for (let at = from; at < to; at++) visit(uids[at], objects[i]);
    });
  }
  const [lowest, highest] = [objects[0], objects[objects.length - 1]];
  for await (const { segment, from, to } of graph.edges(predicate).scan()) {
    const { keys, uids } = segment;
    for (let at = from; at < to; at++) {
      const uid = uids[at];
      if (uid >= lowest && uid <= highest && indexOf(objects, uid) >= 0) visit(keys[segment.keyIndexAt(at)], uid);
    }
  }
}

/** The deletes that `S * *` stands for. */
export async function clearingOf(graph: Graph, nodes: Uids): Promise<Edits> {
  const edits = new Edits();
  const typePredicate = graph.predicate(TYPE_PREDICATE);
  const typesOfNodes = typePredicate ? await graph.column(typePredicate).values(nodes) : [];
  for (const [i, types] of typesOfNodes.entries()) {
    const fields = types.flatMap(({ value }) => graph.types().get(value as string)?.fields ?? []);
    for (const field of [...fields, TYPE_PREDICATE]) if (!field.startsWith('~')) edits.of(field).delete(nodes[i]);
  }
  return edits;
}
