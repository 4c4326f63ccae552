// Keys are checked at the end of a write, so two nodes may share one until either is removed. A record could not say which
// of the two it means, so a database that syncs refuses that.

import { GraphError } from '../base/errors.js';
import type { NodeKey, SyncedSchema } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import { dependentsOf } from '../mutation/rules/delete-rules.js';
import { toUids } from '../posting/uids.js';
import { describeNode, findUids, nodeId } from './node-keys.js';

/** `steps` are those of a write that has removed something and kept all constraints. `keys` names their nodes. */
export async function refuseSharedKeys(
  before: Graph,
  schema: SyncedSchema,
  steps: readonly { readonly op: string; readonly uid: number }[],
  keys: ReadonlyMap<number, NodeKey>,
): Promise<void> {
  // After the last removal, a shared key would have lasted until the end.
  const early = steps.slice(0, steps.findLastIndex(({ op }) => op === 'remove') + 1);
  const made = early.flatMap(({ op, uid }) => (op === 'create' && keys.get(uid)) || []);
  if (!made.length) return;
  const stored = await findUids(before, schema, made);
  const holders = new Map(made.map((node, i) => [nodeId(node), stored[i]]));
  const removed = new Set<number>();
  for (const { op, uid } of early) {
    if (op === 'remove') removed.add(uid);
    const node = op === 'create' && keys.get(uid);
    if (!node) continue;
    const holder = holders.get(nodeId(node));
    holders.set(nodeId(node), uid);
    if (!holder || removed.has(holder)) continue;
    for (const dependent of await dependentsOf(before, toUids([...removed]))) removed.add(dependent);
    if (removed.has(holder)) continue;
    const message = `${describeNode(node)} exists. In a database that syncs, remove it before its key is used again.`;
    throw new GraphError('not-unique', message);
  }
}
