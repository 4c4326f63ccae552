// From the names that all devices share to the uids of one database, and back.

import type { NodeKey, SyncChange, SyncedSchema } from '../contract/sync-data.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { nodesOfType } from '../graph/compound.js';
import { readFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { lookUpByValue } from '../indexes/scalar/look-up-by-value.js';
import type { Segment } from '../posting/segment.js';
import { indexOf, toUids, UidBuffer, type Uids } from '../posting/uids.js';
import { indexSchema } from './schema-index.js';
import { fromSyncText, toSyncText } from './values.js';

/** A node's name as one string, for use in a `Map`. No type has a space in its name. */
export function nodeId({ type, key }: NodeKey): string {
  return `${type} ${key}`;
}

/** A node as a message names it. */
export function describeNode({ type, key }: NodeKey): string {
  return `${type} ${JSON.stringify(key.slice(0, 80))}`;
}

/** The node that a change is about, and those that its edge involves. */
export function nodesNamedBy(change: SyncChange): NodeKey[] {
  const named = [change, 'value' in change ? change.value : null, 'before' in change ? change.before : null];
  return named.filter((node) => node !== null && typeof node === 'object');
}

/** The uid of each node, or 0 where there is none. Throws for a type that does not sync, or a key that does not fit it. */
export async function findUids(graph: Graph, schema: SyncedSchema, nodes: readonly NodeKey[]): Promise<Uint32Array> {
  const rowsByType = new Map<string, number[]>();
  for (const [row, { type }] of nodes.entries()) if (!rowsByType.get(type)?.push(row)) rowsByType.set(type, [row]);
  const uids = new Uint32Array(nodes.length);
  for (const [type, rows] of rowsByType) {
    const { key } = indexSchema(schema).type(type);
    const values = rows.map((row) => fromSyncText(nodes[row].key, key.type));
    const predicate = graph.predicate(key.predicate);
    if (!predicate) continue;
    const holders = await lookUpByValue(graph.column(predicate), values);
    const candidates = toUids(holders.flatMap((own) => (own.length ? [...own] : [])));
    if (!candidates.length) continue;
    // Types may share a predicate, so a holder may be of another.
    const typed = await nodesOfType(graph, type, candidates);
    for (const [i, row] of rows.entries()) uids[row] = holders[i].find((uid) => indexOf(typed, uid) >= 0) ?? 0;
  }
  return uids;
}

/** The names of those nodes that sync. One with several synced types goes by the first of them in the schema. */
export async function findKeys(graph: Graph, schema: SyncedSchema, uids: Uids): Promise<Map<number, NodeKey>> {
  const keys = new Map<number, NodeKey>();
  const byType = await groupByType(graph, uids);
  for (const { name: type, key } of byType.size ? schema.types : []) {
    const nodes = byType.get(type);
    const predicate = nodes && graph.predicate(key.predicate);
    if (!predicate) continue;
    await graph.column(predicate).visit(nodes.toArray(), (uid, [value]) => {
      if (value && !keys.has(uid)) keys.set(uid, { type, key: toSyncText(value) });
    });
  }
  return keys;
}

export async function groupByType(graph: Graph, uids: Uids): Promise<Map<string, UidBuffer>> {
  const byType = new Map<string, UidBuffer>();
  const predicate = uids.length > 0 && graph.predicate(TYPE_PREDICATE);
  if (!predicate) return byType;
  let last: { readonly segment: Segment<number>; readonly at: number; readonly groups: UidBuffer[] } | undefined;
  await graph.column(predicate).run.find(VALUES_KEY, uids, (i, segment, at) => {
    // Neighbours mostly have the same types, which are then decoded once.
    if (last?.segment !== segment || !segment.samePayloads(last.at, at)) {
      const groups = readFacts(predicate, segment, at).map(({ value }) => {
        const group = byType.get(value.value as string) ?? new UidBuffer();
        byType.set(value.value as string, group);
        return group;
      });
      last = { segment, at, groups };
    }
    for (const group of last.groups) group.push(uids[i]);
  });
  return byType;
}
