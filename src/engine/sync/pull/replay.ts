import { hasCode } from '../../../base/errors.js';
import type { NodeKey, NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import type { Graph } from '../../../graph/graph.js';
import { Draft } from '../../../mutation/draft.js';
import { isViolation } from '../../../mutation/rules/violation.js';
import { WriteContext } from '../../../mutation/write-context.js';
import { toUids } from '../../../posting/uids.js';
import { applyBatch, type UnpackedWrite } from '../../../sync/batched-writes.js';
import { changedSubjects } from '../../../sync/changed-nodes.js';
import { findKeys, findUids, nodeId } from '../../../sync/node-keys.js';
import { writeOf, type OutboxRecord } from '../../../sync/outbox.js';
import { unpackChanges } from '../../../sync/pack.js';
import { readRecords } from '../../../sync/read-records.js';
import { indexSchema } from '../../../sync/schema-index.js';
import type { Scratch } from './scratch.js';

/** A larger batch is hardly faster, and costs more when one of its writes no longer applies. */
const WRITES_PER_BATCH = 500;

/** The writes that the server has not judged yet, and the nodes that they name, by `nodeId`. */
export class PendingWrites {
  readonly subjects = new Map<string, NodeKey>();
  /** The nodes that their edges lead to. */
  readonly targets = new Map<string, NodeKey>();
  private readonly writes: readonly UnpackedWrite[];

  constructor(
    private readonly schema: SyncedSchema,
    records: readonly OutboxRecord[],
  ) {
    this.writes = records.map(writeOf).map((write) => ({
      changes: unpackChanges(write.changes),
      ifUnchanged: write.ifUnchanged === true,
    }));
    const note = (nodes: Map<string, NodeKey>, { type, key }: NodeKey) => {
      // A write from before a type was dropped, or made local, is left for the server to judge.
      if (indexSchema(schema).findType(type)) nodes.set(nodeId({ type, key }), { type, key });
    };
    for (const { changes } of this.writes) {
      for (const change of changes) {
        note(this.subjects, change);
        if ('value' in change && typeof change.value !== 'string') note(this.targets, change.value);
      }
    }
  }

  get size(): number {
    return this.writes.length;
  }

  /**
   * Runs the writes in order on the server's state, and leaves out each that no longer applies. Returns the records before
   * and after, of the subjects and of the other nodes that the rules changed.
   */
  async replay(scratch: Scratch): Promise<{ before: NodeRecord[]; after: NodeRecord[] }> {
    const { schema } = this;
    const base = scratch.graph;
    const { graph, batch } = await replayWrites(scratch, schema, this.writes);
    const changed = changedSubjects(batch, graph.state.catalog, schema);
    const nodes = new Map(this.subjects);
    for (const node of (await findKeys(base, schema, changed)).values()) nodes.set(nodeId(node), node);
    const keys = [...nodes.values()];
    return { before: await recordsOf(base, schema, keys), after: await recordsOf(graph, schema, keys) };
  }
}

/** A draft over the scratch, with those of the writes that apply in their turn. */
export async function replayWrites(
  scratch: Scratch,
  schema: SyncedSchema,
  writes: readonly UnpackedWrite[],
  onLeftOut?: (write: UnpackedWrite) => void,
): Promise<Draft> {
  const replayed = new Draft(scratch.graph);
  const { task } = scratch.graph;
  // A batch that fails is tried in halves, until the write at fault is alone.
  const tryBatch = async (batch: readonly UnpackedWrite[]): Promise<void> => {
    if (task.shouldYield) await task.yield();
    const draft = new Draft(replayed.graph);
    try {
      await applyBatch(new WriteContext(draft, scratch.uids), schema, batch);
      replayed.merge(draft);
    } catch (error) {
      if (!isViolation(error) && !hasCode(error, 'not-found', 'conflict', 'limit-exceeded')) throw error;
      if (batch.length === 1) return onLeftOut?.(batch[0]);
      await tryBatch(batch.slice(0, batch.length >> 1));
      await tryBatch(batch.slice(batch.length >> 1));
    }
  };
  for (let from = 0; from < writes.length; from += WRITES_PER_BATCH)
    await tryBatch(writes.slice(from, from + WRITES_PER_BATCH));
  return replayed;
}

/** The record of each node, or its tombstone. */
export async function recordsOf(graph: Graph, schema: SyncedSchema, nodes: readonly NodeKey[]): Promise<NodeRecord[]> {
  const uids = await findUids(graph, schema, nodes);
  const present = toUids(uids.filter((uid) => uid > 0));
  const records = new Map((await readRecords(graph, schema, present)).map((record, i) => [present[i], record]));
  return nodes.map(({ type, key }, i) => records.get(uids[i]) ?? { type, key });
}
