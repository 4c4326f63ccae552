// Stored data does not say which values its author gave. One that equals its field's fixed default is taken for that
// default, so that a new device's untouched settings do not replace those that the space already has.

import type { Parts } from '../base/parts.js';
import type { FixedDefault, SyncChange, SyncedSchema } from '../contract/sync-data.js';
import { operandValue } from '../mutation/operations/values.js';
import { tryConvert } from '../values/convert.js';
import { nodeId } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { toSyncText } from './values.js';

/** Gives a function that marks the defaults among the values of the nodes that a write makes. */
export function defaultsMarker(schema: SyncedSchema, defaults: readonly FixedDefault[], parts: Parts) {
  const texts = new Map<string, string>();
  for (const { type, field, value } of defaults) {
    const stored = indexSchema(schema).findField(type, field)?.type;
    const converted = stored && tryConvert(operandValue(stored, value), stored, parts);
    if (converted) texts.set(`${type} ${field}`, toSyncText(converted));
  }
  return (changes: SyncChange[]): SyncChange[] => {
    if (!texts.size) return changes;
    const made = new Set(changes.filter(({ op }) => op === 'create').map(nodeId));
    return changes.map((change) => {
      if (change.op !== 'set' || change.lang || change.facets || !made.has(nodeId(change))) return change;
      return change.value === texts.get(`${change.type} ${change.field}`) ? { ...change, isDefault: true } : change;
    });
  };
}
