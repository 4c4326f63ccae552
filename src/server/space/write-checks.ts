// What the typed API checks on a device, and the engine does not. The server cannot count on a device to have done it.

import { GraphError } from '../../base/errors.js';
import type { NodeKey, SyncChange, SyncedField, SyncedSchema } from '../../contract/sync-data.js';
import type { ChangeApplier } from '../../sync/apply-changes.js';
import { describeNode, nodeId } from '../../sync/node-keys.js';
import { indexSchema } from '../../sync/schema-index.js';

/** Refuses an edge to a node of a type that its field cannot lead to. */
export function checkTargets(schema: SyncedSchema, changes: readonly SyncChange[]): void {
  for (const change of changes) {
    if ((change.op !== 'set' && change.op !== 'add') || typeof change.value === 'string') continue;
    const { targets } = indexSchema(schema).field(change.type, change.field);
    if (!targets || targets.includes(change.value.type)) continue;
    throw new GraphError(
      'invalid-value',
      `${change.type}.${change.field} cannot lead to ${describeNode(change.value)}.`,
    );
  }
}

/** Refuses a write, which the applier has just added, if it made a node without a required field, or emptied one. */
export async function checkRequired(
  applier: ChangeApplier,
  schema: SyncedSchema,
  changes: readonly SyncChange[],
  made: ReadonlySet<number>,
): Promise<void> {
  const index = indexSchema(schema);
  // The fields that may be empty, by node. Nearly always the changes alone show that none is, and nothing has to be read.
  const doubts = new Map<string, { node: NodeKey; fields: Set<SyncedField> }>();
  const doubtsOf = (node: NodeKey) => {
    let found = doubts.get(nodeId(node));
    if (!found) doubts.set(nodeId(node), (found = { node, fields: new Set() }));
    return found.fields;
  };
  for (const change of changes) {
    if (change.op === 'create' && made.has(applier.nodes.find(change))) {
      for (const field of index.type(change.type).fields) if (field.required) doubtsOf(change).add(field);
    } else if ('field' in change && !change.lang) {
      const field = index.field(change.type, change.field);
      if (!field.required) continue;
      if (change.op === 'clear' || change.op === 'delete') doubtsOf(change).add(field);
      else if (change.op !== 'move' && (!isDefault(change) || made.has(applier.nodes.find(change))))
        doubtsOf(change).delete(field);
    }
  }
  for (const { node, fields } of doubts.values()) {
    for (const field of fields) {
      const uid = applier.nodes.find(node);
      if (!uid || (await applier.currentValue(uid, field)) !== undefined) continue;
      throw new GraphError('invalid-value', `${describeNode(node)} would have no ${field.name}, which is required.`);
    }
  }
}

function isDefault(change: SyncChange): boolean {
  return 'isDefault' in change && change.isDefault === true;
}
