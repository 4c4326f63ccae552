import { GraphError } from '../base/errors.js';
import type { NodeKey, SyncChange, SyncedSchema } from '../contract/sync-data.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import type { PendingEdits } from '../mutation/operations/pending-edits.js';
import { dependentsOf } from '../mutation/rules/delete-rules.js';
import { describeNode, findUids, nodeId } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { fromSyncText } from './values.js';

/** The nodes that some changes name, as those changes make and remove them. */
export class NamedNodes {
  private readonly uids = new Map<string, number>();
  private readonly removed = new Set<number>();

  constructor(
    private readonly pending: PendingEdits,
    private readonly schema: SyncedSchema,
  ) {}

  /** Finds, in one batch, all the nodes that the changes name. */
  async lookUp(changes: readonly SyncChange[]): Promise<void> {
    const named = new Map<string, NodeKey>();
    for (const change of changes) {
      named.set(nodeId(change), change);
      if ('value' in change && typeof change.value !== 'string') named.set(nodeId(change.value), change.value);
      if (change.op === 'move' && change.before) named.set(nodeId(change.before), change.before);
    }
    const uids = await findUids(this.pending.graph, this.schema, [...named.values()]);
    let row = 0;
    for (const id of named.keys()) this.uids.set(id, uids[row++]);
  }

  /** The node's uid, or 0 if it does not exist. */
  find(node: NodeKey): number {
    const uid = this.uids.get(nodeId(node)) ?? 0;
    return this.removed.has(uid) ? 0 : uid;
  }

  expect(node: NodeKey): number {
    const uid = this.find(node);
    if (!uid) throw new GraphError('not-found', `There is no ${describeNode(node)}. It may have been removed.`);
    return uid;
  }

  make(node: NodeKey): number {
    const { pending } = this;
    const { key } = indexSchema(this.schema).type(node.type);
    const uid = pending.allocate(1);
    pending.of(TYPE_PREDICATE).sets.addString(uid, node.type, undefined);
    pending.of(key.predicate).set(uid, fromSyncText(node.key, key.type));
    this.uids.set(nodeId(node), uid);
    return uid;
  }

  /** Removes the node if it exists, with all that cascades from it, and returns their uids. */
  async remove(node: NodeKey): Promise<number[]> {
    const { pending, removed } = this;
    const uid = this.find(node);
    if (!uid) return [];
    const uids = Uint32Array.of(uid);
    await pending.remove(uids, false);
    const dependents = await dependentsOf(pending.graph, uids);
    await pending.remove(dependents, false);
    const gone = [uid, ...dependents];
    for (const own of gone) removed.add(own);
    return gone;
  }
}
