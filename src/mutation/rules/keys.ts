// `@key` and `@id`: each node of the type has a value in the key's field, which never changes. The field's own `@unique`
// keeps the values apart.

import { newId } from '../../base/new-id.js';
import type { KeySchema } from '../../dql/schema-tree.js';
import { nodesOfType } from '../../graph/compound.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { difference, type Uids } from '../../posting/uids.js';
import { sameValue } from '../../values/compare.js';
import { formatUid } from '../../values/value.js';
import { applyEdits } from '../apply.js';
import type { Draft } from '../draft.js';
import { Edits } from '../edits.js';
import { violation } from './violation.js';

/** Those of the nodes, or of all nodes, that have the type and no value in its key's field. */
export async function nodesWithoutKey(graph: Graph, type: string, { field }: KeySchema, among?: Uids): Promise<Uids> {
  const nodes = await nodesOfType(graph, type, among);
  const predicate = nodes.length > 0 && graph.predicate(field);
  return predicate ? difference(nodes, await graph.column(predicate).run.intersect(VALUES_KEY, nodes)) : nodes;
}

/** Gives each of the nodes an id, if the key is generated, and otherwise refuses them. `idOf` makes the ids. */
export async function supplyKeys(
  draft: Draft,
  type: string,
  { field, generated }: KeySchema,
  nodes: Uids,
  idOf: (uid: number) => string = newId,
): Promise<void> {
  if (!nodes.length) return;
  if (!generated) {
    throw violation(
      'invalid-value',
      `${formatUid(nodes[0])} has no ${field}, which is the key of every ${type}.`,
      field,
    );
  }
  const edits = new Edits();
  for (const uid of nodes) edits.of(field).set(uid, { type: 'string', value: idOf(uid) });
  await applyEdits(draft, edits);
}

/** Refuses a node among `changed` that has the type before and after, and has lost or changed its key. */
export async function checkKeysKept(before: Graph, after: Graph, type: string, { field }: KeySchema, changed: Uids) {
  const predicate = after.predicate(field);
  const nodes = await nodesOfType(before, type, changed);
  if (!predicate || !nodes.length) return;
  const kept = await nodesOfType(after, type, nodes);
  const [old, current] = await Promise.all([before, after].map((graph) => graph.column(predicate).values(kept)));
  for (const [i, uid] of kept.entries()) {
    const [was, is] = [old[i].at(0), current[i].at(0)];
    if (!was || (is && sameValue(was, is))) continue;
    const message = `${field} is the key of ${type}, and cannot change on ${formatUid(uid)}. Make a new node instead.`;
    throw violation('invalid-value', message, field, is);
  }
}
