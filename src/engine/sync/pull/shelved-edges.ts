// A hidden node keeps its local facts, but no query may reach it along them. So the local edges from and to it are taken
// out of the graph and stored here, until the node shows again or goes for good.

import type { SyncedSchema, SyncFacet } from '../../../contract/sync-data.js';
import { TYPE_PREDICATE } from '../../../graph/catalog.js';
import { readEdgeFacets } from '../../../graph/facts.js';
import type { Graph } from '../../../graph/graph.js';
import { VALUES_KEY } from '../../../graph/run-names.js';
import { applyEdits } from '../../../mutation/apply.js';
import type { Draft } from '../../../mutation/draft.js';
import { Edits } from '../../../mutation/edits.js';
import { finishWrite } from '../../../mutation/finish.js';
import { forEachEdgeInto } from '../../../mutation/removal.js';
import { toUids, type Uids } from '../../../posting/uids.js';
import { indexSchema } from '../../../sync/schema-index.js';
import { fromSyncFacets, toSyncFacets } from '../../../sync/values.js';
import { JsonList } from '../../../sync/json-list.js';

interface ShelvedEdge {
  /** The id, which outlasts a rename. */
  readonly predicate: number;
  readonly subject: number;
  readonly target: number;
  readonly facets?: Record<string, SyncFacet> | undefined;
  /** How many of its two ends had a type. If fewer have one later, the app has removed the other end. */
  readonly typedEnds: number;
}

const SHELF = new JsonList<ShelvedEdge>('sync.shelf');

export async function shelveEdges(draft: Draft, schema: SyncedSchema, hidden: Uids): Promise<void> {
  if (!hidden.length) return;
  const { graph } = draft;
  const edits = new Edits();
  const shelved: ShelvedEdge[] = [];
  for (const predicate of graph.predicates()) {
    if (predicate.type !== 'uid' || indexSchema(schema).hasPredicate(predicate.name)) continue;
    const sources = [...hidden];
    await forEachEdgeInto(graph, predicate, hidden, (subject) => sources.push(subject));
    const [subjects, isHidden] = [toUids(sources), new Set(hidden)];
    const edges: Omit<ShelvedEdge, 'typedEnds'>[] = [];
    await graph.edges(predicate).read(subjects, (i, segment, from, to) => {
      for (let at = from; at < to; at++) {
        const [subject, target] = [subjects[i], segment.uids[at]];
        if (!isHidden.has(subject) && !isHidden.has(target)) continue;
        const facets = readEdgeFacets(predicate, segment, at);
        edges.push({ predicate: predicate.id, subject, target, facets: facets && toSyncFacets(facets) });
        edits.of(predicate.name).delete(subject, target);
      }
    });
    for (const edge of edges) shelved.push({ ...edge, typedEnds: await countTypedEnds(graph, edge) });
  }
  SHELF.set(draft, shelved.entries());
  await applyEdits(draft, edits);
  await finishWrite(draft, { isJudged: true });
}

/** Puts the edges back, but for those that the app has replaced, or whose other end it has removed. */
export async function unshelveEdges(draft: Draft): Promise<void> {
  const { graph } = draft;
  if (!graph.run(SHELF.run).size) return;
  const byId = new Map(graph.predicates().map((predicate) => [predicate.id, predicate]));
  const edits = new Edits();
  for await (const [, edge] of SHELF.entries(graph)) {
    const { subject, target, facets, typedEnds } = edge;
    const predicate = byId.get(edge.predicate);
    if (predicate?.type !== 'uid' || (await countTypedEnds(graph, edge)) < typedEnds) continue;
    if (predicate.list || !(await graph.edges(predicate).count(subject)))
      edits.of(predicate.name).set(subject, target, undefined, fromSyncFacets(facets));
  }
  SHELF.clear(draft);
  await applyEdits(draft, edits);
  await finishWrite(draft, { isJudged: true });
}

async function countTypedEnds(graph: Graph, { subject, target }: Pick<ShelvedEdge, 'subject' | 'target'>) {
  const types = graph.predicate(TYPE_PREDICATE);
  return types ? (await graph.column(types).run.intersect(VALUES_KEY, toUids([subject, target]))).length : 0;
}
