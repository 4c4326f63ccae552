// Queues what a bulk write brings to the synced data, in the commit that publishes it.

import type { SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { differingSubjects } from '../graph/diff.js';
import type { Graph } from '../graph/graph.js';
import type { Draft } from '../mutation/draft.js';
import { toUids, unionAll, type Uids } from '../posting/uids.js';
import { keepBases, markPending } from './bases.js';
import { refuseTooLarge } from './capture.js';
import { addDifferences, fatesOf } from './fact-intents.js';
import { Intents } from './intents.js';
import {
  batchesOf,
  creationsOf,
  goesWithNode,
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
  for await (const writes of creationsOf(draft, schema, made)) await append(outbox, writes, refuseTooLarge);
  for (const batch of kept) {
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

/**
 * Queues nodes that have been local until now. A value that is too large to sync is queued too: refusing it would keep
 * the database from opening, whereas this way the app is told, and can discard that one write.
 */
export async function queueNodes(outbox: BulkOutbox, schema: SyncedSchema, uids: Uids): Promise<void> {
  markPending(outbox.draft, uids);
  for await (const writes of writesOfNodes(outbox.draft, schema, uids)) await append(outbox, writes);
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
