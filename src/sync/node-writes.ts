// Imports, and data from before a database synced, are queued as many small writes, so that one rejection costs one node.
// Nodes come before edges. Only a required edge has to travel with its node, and so its target comes earlier still.

import type { SyncChange, SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import { nodesOfType } from '../graph/compound.js';
import type { Graph } from '../graph/graph.js';
import { indexOf, toUids, UidBuffer, type Uids } from '../posting/uids.js';
import { strongComponents } from '../query/analysis/components.js';
import { addWholeField } from './fact-intents.js';
import { Intents, type NamedChanges } from './intents.js';
import { findKeys } from './node-keys.js';
import { indexSchema } from './schema-index.js';

/** How many nodes are read at a time. */
export const NODES_PER_BATCH = 1000;
/** A node's values go on in another write after about this much text, which stays within the limit even when escaped. */
const MAX_UNITS = 500_000;
const UNITS_PER_CHANGE = 100;

/** Where the facts are read, such as a draft. Its graph is fetched again for each batch, so the draft may spill. */
export interface GraphSource {
  readonly graph: Graph;
}

/** The changes of some writes, in order. */
export type NodeWrites = SyncChange[][];

/** The writes that make these nodes with all their synced facts. */
export async function* writesOfNodes(
  source: GraphSource,
  schema: SyncedSchema,
  uids: Uids,
): AsyncGenerator<NodeWrites> {
  yield* creationsOf(source, schema, uids);
  yield* writesOfFields(source, schema, uids, (_, field) => !goesWithNode(field));
}

/** The writes that give existing nodes their facts in some fields. */
export async function* writesOfFields(
  source: GraphSource,
  schema: SyncedSchema,
  uids: Uids,
  isWanted: (type: SyncedType, field: SyncedField) => boolean,
): AsyncGenerator<NodeWrites> {
  for (const batch of batchesOf(uids)) {
    const { graph } = source;
    const intents = new Intents();
    for (const type of schema.types) {
      const fields = type.fields.filter((field) => isWanted(type, field));
      const own = fields.length ? await nodesOfType(graph, type.name, batch) : undefined;
      if (own?.length) for (const field of fields) await addWholeField(intents, graph, field, own);
    }
    yield splitByNode(await intents.named(graph, graph, schema, { keepsLocalEdges: true }), schema);
  }
}

export function* batchesOf(uids: Uids): Generator<Uids> {
  for (let from = 0; from < uids.length; from += NODES_PER_BATCH) yield uids.subarray(from, from + NODES_PER_BATCH);
}

/** An edge's target may have been rejected, and a file's bytes may be missing. Neither should cost the node. */
export function goesWithNode({ type, blob, required }: SyncedField): boolean {
  return required ?? (type !== 'uid' && !blob);
}

/** The writes that make the nodes with their values and required edges. Nodes that require each other share one. */
export async function* creationsOf(source: GraphSource, schema: SyncedSchema, uids: Uids): AsyncGenerator<NodeWrites> {
  const groups = await inDependencyOrder(source.graph, schema, uids);
  for (let from = 0; from < groups.length; from += NODES_PER_BATCH) {
    const { graph } = source;
    const batch = groups.slice(from, from + NODES_PER_BATCH);
    const keys = await findKeys(graph, schema, toUids(batch.flat()));
    const intents = new Intents();
    for (const [uid, { type }] of keys) intents.create(uid, type);
    for (const type of schema.types) {
      const own = toUids([...keys].flatMap(([uid, node]) => (node.type === type.name ? uid : [])));
      if (own.length)
        for (const field of type.fields.filter(goesWithNode)) await addWholeField(intents, graph, field, own);
    }
    const named = await intents.named(graph, graph, schema, { keepsLocalEdges: true });
    yield splitByGroup(named, batch).flatMap((write) => splitBySize(write, schema));
  }
}

/** A write for each group of nodes. */
export function splitByGroup({ changes, subjects }: NamedChanges, groups: readonly (readonly number[])[]): NodeWrites {
  const groupOf = new Map(groups.flatMap((members, group) => members.map((uid) => [uid, group])));
  const writes = groups.map((): SyncChange[] => []);
  for (const [i, change] of changes.entries()) writes[groupOf.get(subjects[i]) ?? 0].push(change);
  return writes;
}

/** A write for the values of each node, and one for each change that does not go with its node. */
export function splitByNode({ changes, subjects }: NamedChanges, schema: SyncedSchema): NodeWrites {
  const writes: NodeWrites = [];
  let open: number | undefined;
  for (const [i, change] of changes.entries()) {
    const isAlone = !('field' in change) || !goesWithNode(indexSchema(schema).field(change.type, change.field));
    if (isAlone || open !== subjects[i]) writes.push([change]);
    else writes[writes.length - 1].push(change);
    open = isAlone ? undefined : subjects[i];
  }
  return writes.flatMap((write) => splitBySize(write, schema));
}

/** Divides a write that is large. The first part makes the nodes, and has all that they require. */
function splitBySize(changes: SyncChange[], schema: SyncedSchema): NodeWrites {
  const unitsOf = (change: SyncChange) =>
    UNITS_PER_CHANGE + ('value' in change && typeof change.value === 'string' ? change.value.length : 0);
  const sumOf = (some: SyncChange[]) => some.reduce((sum, change) => sum + unitsOf(change), 0);
  if (sumOf(changes) <= MAX_UNITS) return changes.length ? [changes] : [];
  const isOptional = (change: SyncChange) =>
    'field' in change && !indexSchema(schema).field(change.type, change.field).required;
  const writes = [changes.filter((change) => !isOptional(change))];
  let units = sumOf(writes[0]);
  for (const change of changes.filter(isOptional)) {
    if ((units += unitsOf(change)) <= MAX_UNITS) writes[writes.length - 1].push(change);
    else {
      writes.push([change]);
      units = unitsOf(change);
    }
  }
  return writes.filter((write) => write.length);
}

/** The nodes in groups, such that a required edge leads to a node of the same group or of an earlier one. */
async function inDependencyOrder(graph: Graph, schema: SyncedSchema, uids: Uids): Promise<number[][]> {
  const [sources, targets] = [new UidBuffer(), new UidBuffer()];
  for (const field of schema.types.flatMap(({ fields }) => fields)) {
    const predicate = field.required && graph.predicate(field.predicate);
    if (predicate?.type !== 'uid') continue;
    await graph.edges(predicate).read(uids, (row, segment, at) => {
      const target = indexOf(uids, segment.uids[at]);
      if (target < 0) return;
      sources.push(row);
      targets.push(target);
    });
  }
  const weights = new Float64Array(sources.length);
  const arcs = { size: uids.length, sources: sources.toArray(), targets: targets.toArray(), weights };
  const groups: number[][] = [];
  await graph.task.runCoroutine(strongComponents(arcs, (members) => groups.push(members.map((node) => uids[node]))));
  return groups;
}
