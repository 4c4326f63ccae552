import { hasCode } from '../../../base/errors.js';
import type { NodeKey, NodeRecord, SyncChange, SyncedSchema } from '../../../contract/sync-data.js';
import type { Graph } from '../../../graph/graph.js';
import { Draft } from '../../../mutation/draft.js';
import { finishWrite } from '../../../mutation/finish.js';
import { isViolation } from '../../../mutation/rules/violation.js';
import { WriteContext } from '../../../mutation/write-context.js';
import { toUids, UidBuffer } from '../../../posting/uids.js';
import { applyChanges } from '../../../sync/apply-changes.js';
import { changedSubjects } from '../../../sync/changed-nodes.js';
import { findKeys, findUids, nodeId } from '../../../sync/node-keys.js';
import { writeOf, type OutboxRecord } from '../../../sync/outbox.js';
import { unpackChanges } from '../../../sync/pack.js';
import { readRecords } from '../../../sync/read-records.js';
import { indexSchema } from '../../../sync/schema-index.js';
import type { Scratch } from './scratch.js';

interface ReplayedWrite {
  readonly changes: readonly SyncChange[];
  readonly ifUnchanged: boolean;
}

/** The writes that the server has not judged yet, and the nodes that they name, by `nodeId`. */
export class PendingWrites {
  readonly subjects = new Map<string, NodeKey>();
  /** The nodes that their edges lead to. */
  readonly targets = new Map<string, NodeKey>();
  private readonly writes: readonly ReplayedWrite[];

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
  async replay({ graph: base, uids }: Scratch): Promise<{ before: NodeRecord[]; after: NodeRecord[] }> {
    const { schema } = this;
    const changed = new UidBuffer();
    let graph = base;
    for (const write of this.writes) {
      const draft = await tryWrite({ graph, uids }, schema, write);
      if (!draft) continue;
      const subjects = changedSubjects(draft.batch, draft.catalog, schema);
      changed.append(subjects, 0, subjects.length);
      ({ graph } = draft);
    }
    const nodes = new Map(this.subjects);
    for (const node of (await findKeys(base, schema, changed.toSet())).values()) nodes.set(nodeId(node), node);
    const keys = [...nodes.values()];
    return { before: await recordsOf(base, schema, keys), after: await recordsOf(graph, schema, keys) };
  }
}

/** The draft after a write, or undefined if the write does not apply. */
export async function tryWrite(
  { graph, uids }: Scratch,
  schema: SyncedSchema,
  { changes, ifUnchanged }: ReplayedWrite,
): Promise<Draft | undefined> {
  if (graph.task.shouldYield) await graph.task.yield();
  const draft = new Draft(graph);
  try {
    await applyChanges(new WriteContext(draft, uids), schema, changes, { ifUnchanged });
    await finishWrite(draft);
    return draft;
  } catch (error) {
    if (isViolation(error) || hasCode(error, 'not-found', 'conflict', 'limit-exceeded')) return undefined;
    throw error;
  }
}

/** The record of each node, or its tombstone. */
export async function recordsOf(graph: Graph, schema: SyncedSchema, nodes: readonly NodeKey[]): Promise<NodeRecord[]> {
  const uids = await findUids(graph, schema, nodes);
  const present = toUids(uids.filter((uid) => uid > 0));
  const records = new Map((await readRecords(graph, schema, present)).map((record, i) => [present[i], record]));
  return nodes.map(({ type, key }, i) => records.get(uids[i]) ?? { type, key });
}
