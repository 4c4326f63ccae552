// `reload({ keep: true })`. The server has gone back in time, and this device may have the only copy of what it lost.

import { newId } from '../../../base/new-id.js';
import type { NodeRecord, SyncChange, SyncedSchema, SyncFact } from '../../../contract/sync-data.js';
import type { PushedWrite } from '../../../contract/sync-protocol.js';
import { nodesOfType } from '../../../graph/compound.js';
import type { Graph } from '../../../graph/graph.js';
import { toUids, unionAll } from '../../../posting/uids.js';
import { describeNode, findUids, nodeId } from '../../../sync/node-keys.js';
import { writesOfNodes } from '../../../sync/node-writes.js';
import { appendRecords, changesOf, removeRecords, writeOf, type OutboxRecord } from '../../../sync/outbox.js';
import { packChanges } from '../../../sync/pack.js';
import { indexSchema } from '../../../sync/schema-index.js';
import { addProblems, type NewProblem } from '../../../sync/problems.js';
import { canRewind, syncedSchemaOf, type PullState } from './pull-state.js';
import type { PullTarget } from './reconcile.js';
import { recordsOf, replayWrites } from './replay.js';
import { readRewind } from './rewind.js';
import { scratchWith } from './scratch.js';

/**
 * Compares the server's state as the device knew it with the pages. It reports each value that they replace, and queues
 * the nodes that they lack in front of the `pending` writes, which may need them.
 */
export async function keepLostNodes(
  target: PullTarget,
  state: PullState,
  pages: AsyncIterable<readonly NodeRecord[]>,
  pending: readonly OutboxRecord[],
): Promise<void> {
  const { draft } = target;
  const schema = syncedSchemaOf(draft.catalog);
  const known = await knownState(target, state, pending);
  const lacking = new Set(unionAll(await Promise.all(schema.types.map(({ name }) => nodesOfType(known, name)))));
  const problems = new Map<string, NewProblem>();
  for await (const page of pages) {
    const [uids, old] = await Promise.all([findUids(known, schema, page), recordsOf(known, schema, page)]);
    for (const [i, record] of page.entries()) {
      if (!uids[i]) continue;
      if (record.fields) lacking.delete(uids[i]);
      else lacking.add(uids[i]);
      const changes = record.fields ? replacedValues(schema, old[i], record) : [];
      const message = `The reload replaced values of ${describeNode(record)} with those of the server.`;
      if (changes.length) problems.set(nodeId(record), { code: 'replaced', message, changes });
      else problems.delete(nodeId(record));
    }
  }
  await addProblems(draft, [...problems.values()]);

  // Under this handle's own name, their receipt would also cover the pending writes, which have lower numbers.
  const writer = newId();
  const writes: PushedWrite[] = [];
  for await (const batch of writesOfNodes({ graph: known }, schema, toUids([...lacking]))) {
    for (const changes of batch) writes.push({ writer, number: writes.length + 1, changes: packChanges(changes) });
  }
  if (!writes.length) return;
  await appendRecords(draft, [...writes, ...pending.map(writeOf)]);
  await removeRecords(draft, pending);
}

/** The device's data without its pending writes. */
async function knownState(
  { draft, uids }: PullTarget,
  state: PullState,
  pending: readonly OutboxRecord[],
): Promise<Graph> {
  const schema = syncedSchemaOf(draft.catalog);
  const bases = [...(await readRewind(draft.graph, schema)).records.values()];
  if (canRewind(state, draft.catalog)) return (await scratchWith(draft.graph, schema, uids.free, bases)).graph;

  // After a migration, the bases only tell which nodes are new. Of the other changes, only an increment does harm when it
  // runs on its own result, so each is taken back.
  const tombstones = bases.filter(({ fields }) => !fields);
  const decrements = pending.flatMap(changesOf).flatMap((change) => {
    if (change.op !== 'increment') return [];
    const value = change.value.startsWith('-') ? change.value.slice(1) : `-${change.value}`;
    return { changes: [{ ...change, value }], ifUnchanged: false };
  });
  return (await replayWrites(await scratchWith(draft.graph, schema, uids.free, tombstones), schema, decrements)).graph;
}

/** The changes that would put back the facts of `old` that `current` lacks. */
function replacedValues(schema: SyncedSchema, old: NodeRecord, current: NodeRecord): SyncChange[] {
  const { type, key } = old;
  const staying = new Map(Object.entries(current.fields ?? {}));
  return Object.entries(old.fields ?? {}).flatMap(([field, facts]) => {
    const op = indexSchema(schema).field(type, field).list ? 'add' : 'set';
    const kept = new Set(staying.get(field)?.map((fact) => JSON.stringify(fact)));
    return facts
      .filter((fact) => !kept.has(JSON.stringify(fact)))
      .map((fact): SyncChange => ({ op, type, key, field, ...detailsOf(fact) }));
  });
}

function detailsOf(fact: SyncFact) {
  return typeof fact !== 'string' && 'value' in fact ? fact : { value: fact };
}
