import type { NodeKey, NodeRecord, SyncedSchema, SyncFact, SyncValue } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import { toUids, type Uids } from '../posting/uids.js';
import type { Facets } from '../values/value.js';
import { visitFacts } from './field-facts.js';
import { findKeys } from './node-keys.js';
import { toSyncFacets, toSyncText } from './values.js';

type RecordFields = NonNullable<NodeRecord['fields']>;

/** An edge that waits for the key of its target. */
interface UnnamedEdge {
  readonly fields: RecordFields;
  readonly name: string;
  readonly target: number;
  readonly facets: Facets | undefined;
}

/**
 * The record of each node, or undefined for one that is not of a synced type. A record has only the schema's fields, and
 * only the edges that lead to nodes of the schema's types. `onValue` sees each value as it is read, and may throw to stop.
 */
export async function readRecords(
  graph: Graph,
  schema: SyncedSchema,
  uids: Uids,
  onValue?: (text: string) => void,
): Promise<(NodeRecord | undefined)[]> {
  const keys = await findKeys(graph, schema, uids);
  const records = Array.from(uids, (uid) => emptyRecord(keys.get(uid)));
  const edges: UnnamedEdge[] = [];
  for (const type of schema.types) {
    const own = uids.filter((_, row) => records[row]?.type === type.name);
    if (!own.length) continue;
    const allFields = records.flatMap((record) => (record?.type === type.name ? [record.fields] : []));
    for (const field of type.fields) {
      const { name } = field;
      await visitFacts(graph, field, own, (row, { value, facets }, lang) => {
        if (value.type === 'uid') return void edges.push({ fields: allFields[row], name, target: value.value, facets });
        const text = toSyncText(value);
        onValue?.(text);
        addFact(allFields[row], name, syncFact(text, lang, facets));
      });
    }
    if (graph.task.shouldYield) await graph.task.yield();
  }
  if (!edges.length) return records;
  const targets = await findKeys(graph, schema, toUids(edges.map(({ target }) => target)));
  for (const { fields, name, target, facets } of edges) {
    const node = targets.get(target);
    if (node) addFact(fields, name, syncFact(node, '', facets));
  }
  return records;
}

function emptyRecord(node: NodeKey | undefined): Required<NodeRecord> | undefined {
  return node && { type: node.type, key: node.key, fields: {} };
}

function syncFact(value: SyncValue, lang: string, facets: Facets | undefined): SyncFact {
  if (!lang && !facets?.length) return value;
  return { value, ...(lang && { lang }), ...(facets?.length && { facets: toSyncFacets(facets) }) };
}

function addFact(fields: RecordFields, name: string, fact: SyncFact): void {
  // A field may be called `constructor`.
  if (Object.hasOwn(fields, name)) fields[name].push(fact);
  else fields[name] = [fact];
}
