import type { SyncedSchema } from '../../../contract/sync-data.js';
import { TYPE_PREDICATE } from '../../../graph/catalog.js';
import { applyEdits } from '../../../mutation/apply.js';
import type { Draft } from '../../../mutation/draft.js';
import { Edits } from '../../../mutation/edits.js';
import { finishWrite } from '../../../mutation/finish.js';
import { forEachEdgeInto, removalOf } from '../../../mutation/removal.js';
import { dependentsOf } from '../../../mutation/rules/delete-rules.js';
import { union, type Uids } from '../../../posting/uids.js';
import { findKeys } from '../../../sync/node-keys.js';
import { indexSchema } from '../../../sync/schema-index.js';

/**
 * Deletes what is left of hidden nodes that will not come back: their local fields, the local edges into them, and the
 * local nodes that cascade from them. An edge that restricts the removal just goes, since no local rule may block a pull.
 */
export async function dropLocalFacts(draft: Draft, schema: SyncedSchema, nodes: Uids): Promise<void> {
  if (!nodes.length) return;
  const { graph } = draft;
  const index = indexSchema(schema);
  const local = graph.predicates().filter(({ name }) => name !== TYPE_PREDICATE && !index.hasPredicate(name));
  const dependents = await dependentsOf(graph, nodes);
  const synced = await findKeys(graph, schema, dependents);
  const cascading = dependents.filter((uid) => !synced.has(uid));

  const ruled = new Edits();
  for (const predicate of graph.predicates().filter(({ onDelete }) => onDelete)) {
    const cut = (subject: number, target: number) => ruled.of(predicate.name).delete(subject, target);
    await forEachEdgeInto(graph, predicate, union(nodes, cascading), cut);
  }
  for (const uid of cascading) ruled.removed.push(uid);
  await applyEdits(draft, await removalOf(graph, nodes, local));
  await applyEdits(draft, ruled);
  await finishWrite(draft, { isJudged: true });
}
