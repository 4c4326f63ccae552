// Queues what a bulk write brings to the synced data, in the commit that publishes it.

import type { FixedDefault, SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { differingSubjects } from '../graph/diff.js';
import type { Graph } from '../graph/graph.js';
import type { Draft } from '../mutation/draft.js';
import { difference, toUids, unionAll, type Uids } from '../posting/uids.js';
import { keepBases, markPending } from './bases.js';
import { refuseTooLarge } from './capture.js';
import { defaultsMarker } from './fixed-defaults.js';
import { addDifferences, fatesOf } from './fact-intents.js';
import { handoverGroups } from './handovers.js';
import { Intents } from './intents.js';
import { findUids, nodeId, nodesNamedBy } from './node-keys.js';
import {
  batchesOf,
  creationsOf,
  goesWithNode,
  NODES_PER_BATCH,
  splitByGroup,
  splitByNode,
  writesOfFields,
  writesOfNodes,
  type NodeWrites,
} from './node-writes.js';
import { appendRecords, type WriteIds } from './outbox.js';
import { packChanges } from './pack.js';
import { indexSchema } from './schema-index.js';

/** A draft that may outgrow memory, and whose writer's lock is held. */
export interface BulkOutbox {
  readonly draft: Draft;
  readonly ids: WriteIds;
  /** Is called between batches. */
  spill(): Promise<void>;
}

/** Queues the difference between `before` and the draft. */
export async function queueImport(outbox: BulkOutbox, before: Graph, schema: SyncedSchema): Promise<void> {
  const { draft } = outbox;
  const touched: Uids[] = [];
  for (const name of [TYPE_PREDICATE, ...indexSchema(schema).predicates])
    touched.push(await differingSubjects(before, draft.graph, name));
  const states = () => ({ before, edited: draft.graph, after: draft.graph });
  const [created, kept, removed]: Uids[][] = [[], [], []];
  for (const batch of batchesOf(unionAll(touched))) {
    const fates = await fatesOf(states(), schema, batch);
    created.push(toUids([...fates.created.keys()]));
    kept.push(toUids([...fates.kept]));
    removed.push(toUids([...fates.removed]));
  }
  const queue = async (intents: Intents) => {
    const named = await intents.named(before, draft.graph, schema, { keepsLocalEdges: true });
    await keepBases(draft, before, schema, { named: toUids(named.subjects) });
    await append(outbox, splitByNode(named, schema), refuseTooLarge);
  };
  const [made, gone] = [unionAll(created), new Set(unionAll(removed))];
  markPending(draft, made);
  const edited = unionAll(kept);
  const sent = await queueHandovers(outbox, before, schema, edited, gone);
  for await (const writes of creationsOf(draft, schema, made)) await append(outbox, writes, refuseTooLarge);
  for (const batch of batchesOf(difference(edited, sent))) {
    const intents = new Intents();
    await addDifferences(intents, states(), schema, batch, gone);
    await queue(intents);
  }
  for await (const writes of writesOfFields(draft, schema, made, (_, field) => !goesWithNode(field)))
    await append(outbox, writes, refuseTooLarge);
  const removals = new Intents();
  for (const uid of gone) removals.remove(uid);
  await queue(removals);
}

/** Queues the changes of those nodes that give up a unique value, unless they lead to a new node. Returns those nodes. */
async function queueHandovers(
  outbox: BulkOutbox,
  before: Graph,
  schema: SyncedSchema,
  uids: Uids,
  gone: ReadonlySet<number>,
) {
  const { draft } = outbox;
  const groups = await handoverGroups(before, draft.graph, schema, uids);
  const sent: Uids[] = [];
  for (let from = 0; from < groups.length; from += NODES_PER_BATCH) {
    const batch = groups.slice(from, from + NODES_PER_BATCH);
    const [intents, { graph }] = [new Intents(), draft];
    await addDifferences(intents, { before, edited: graph, after: graph }, schema, toUids(batch.flat()), gone);
    const named = await intents.named(before, graph, schema, { keepsLocalEdges: true });
    const nodes = named.changes.flatMap(nodesNamedBy);
    const found = await findUids(before, schema, nodes);
    const unsent = new Set(nodes.filter((_, i) => !found[i]).map(nodeId));
    const writes = splitByGroup(named, batch);
    const isReady = writes.map((write) => !write.flatMap(nodesNamedBy).some((node) => unsent.has(nodeId(node))));
    const ready = toUids(batch.filter((_, i) => isReady[i]).flat());
    await keepBases(draft, before, schema, { named: ready });
    await append(
      outbox,
      writes.filter((write, i) => isReady[i] && write.length),
      refuseTooLarge,
    );
    sent.push(ready);
  }
  return unionAll(sent);
}

/**
 * Queues nodes that have been local until now. A value that is too large to sync is queued too: refusing it would keep
 * the database from opening, whereas this way the app is told, and can discard that one write.
 */
export async function queueNodes(
  outbox: BulkOutbox,
  schema: SyncedSchema,
  uids: Uids,
  defaults: readonly FixedDefault[] = [],
): Promise<void> {
  markPending(outbox.draft, uids);
  const markDefaults = defaultsMarker(schema, defaults, outbox.draft.graph.task.parts);
  for await (const writes of writesOfNodes(outbox.draft, schema, uids)) await append(outbox, writes.map(markDefaults));
}

/** Queues the facts of fields that have been local until now. */
export async function queueFields(
  outbox: BulkOutbox,
  schema: SyncedSchema,
  uids: Uids,
  isWanted: (type: SyncedType, field: SyncedField) => boolean,
): Promise<void> {
  for await (const writes of writesOfFields(outbox.draft, schema, uids, isWanted)) await append(outbox, writes);
}

async function append(outbox: BulkOutbox, writes: NodeWrites, check?: (json: string) => void): Promise<void> {
  const records = writes.map((changes) => ({ ...outbox.ids.next(), changes: packChanges(changes) }));
  await appendRecords(outbox.draft, records, check);
  await outbox.spill();
}
