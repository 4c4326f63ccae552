import type { NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import type { Graph } from '../../../graph/graph.js';
import { toUids } from '../../../posting/uids.js';
import { parseBase, readBases, type StoredBases } from '../../../sync/bases.js';
import { findKeys, nodeId } from '../../../sync/node-keys.js';
import { indexSchema } from '../../../sync/schema-index.js';
import type { NumberedNode } from '../../../sync/write-records.js';

/** What it takes to undo every pending write. */
export interface Rewind {
  readonly stored: StoredBases;
  /** The records to write back, by `nodeId`. */
  readonly records: Map<string, NodeRecord>;
  /** The nodes that are not shown, and whose uids are kept for them. Of two with one key, the later comes last. */
  readonly hidden: readonly NumberedNode[];
}

export async function readRewind(graph: Graph, schema: SyncedSchema): Promise<Rewind> {
  const stored = await readBases(graph);
  const records = new Map<string, NodeRecord>();
  const hidden: NumberedNode[] = [];
  if (!stored.size) return { stored, records, hidden };
  const shown = await findKeys(graph, schema, toUids([...stored.keys()]));
  // A key that was removed and made again has two uids. Only one of them can have been the server's node.
  const add = (record: NodeRecord) => {
    if (record.fields || !records.has(nodeId(record))) records.set(nodeId(record), record);
  };
  for (const [uid, payload] of stored) {
    const [base, node] = [parseBase(payload), shown.get(uid)];
    if (node) add(node);
    if (base && indexSchema(schema).findType(base.type)) add(base);
    if (base && !node) hidden.push({ uid, node: { type: base.type, key: base.key } });
  }
  return { stored, records, hidden };
}
