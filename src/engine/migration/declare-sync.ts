// Opening with a typed schema in a database that syncs, or that is to sync from now on.

import { hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { FixedDefault, SyncedSchema } from '../../contract/sync-data.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { Graph } from '../../graph/graph.js';
import type { Draft } from '../../mutation/draft.js';
import type { BulkOutbox } from '../../sync/queue-bulk.js';
import { adoptSyncedSchema, mergedSchema, sameSyncedSchema } from '../../sync/synced-schema.js';
import type { Core } from '../core.js';
import { SYNC_SUPPORT } from '../sync/extension.js';

const MAX_ATTEMPTS = 5;

export interface SyncTarget {
  readonly schema: Schema;
  readonly synced: SyncedSchema;
  readonly defaults?: readonly FixedDefault[] | undefined;
  /** True if the handle has the option `sync`. */
  readonly startsSync: boolean;
}

/** The schema that has to sync from now on, or undefined if nothing changes. */
export async function changedSyncedSchema(graph: Graph, { schema, synced, startsSync }: SyncTarget) {
  const stored = graph.state.catalog.synced;
  if (!stored) return startsSync ? synced : undefined;
  const merged = await mergedSchema(graph, schema, synced, startsSync);
  return sameSyncedSchema(merged, stored) ? undefined : merged;
}

/**
 * Changes what syncs, and queues the data that this brings in, in one commit. Other tabs' writes wait for it, so each of
 * them is either part of that data or gets a record of its own.
 */
export async function runDeclareSync(core: Core, task: Task, target: SyncTarget): Promise<void> {
  const declare = async (bulk: BulkWrite) => {
    const before = bulk.draft.graph;
    const schema = await changedSyncedSchema(before, target);
    if (schema)
      await adoptSyncedSchema(outboxOf(core, bulk), before, schema, {
        defaults: target.defaults,
        rehearse: rehearsalFor(core, before),
      });
  };
  for (let attempts = 1; ; attempts++) {
    try {
      return await BulkWrite.run(core, task, declare, { while: () => true });
    } catch (error) {
      if (!hasCode(error, 'conflict', 'snapshot-expired') || attempts === MAX_ATTEMPTS) throw error;
    }
  }
}

/** Undefined in a worker without the part `sync`, which cannot rewind the outbox. */
export function rehearsalFor(
  core: Core,
  before: Graph,
  runSteps: (draft: Draft) => Promise<void> = () => Promise.resolve(),
) {
  return before.task.parts.find(SYNC_SUPPORT, 'sync')?.rehearsalOf(before, core.journal.uids, runSteps);
}

/** The outbox of an exclusive bulk write. */
export function outboxOf({ writeIds }: Core, bulk: BulkWrite): BulkOutbox {
  return { draft: bulk.draft, ids: writeIds, spill: () => bulk.spillAndYield() };
}
