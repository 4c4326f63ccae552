// Finds out what a migration's steps make of a node's earlier pending states. The outbox is rewound and replayed, each such
// state becomes a copy of the node in a draft, and the steps run on that draft too. It is read and then dropped.

import { hasCode } from '../../base/errors.js';
import type { NodeKey, NodeRecord, SyncChange, SyncedSchema } from '../../contract/sync-data.js';
import type { Graph } from '../../graph/graph.js';
import type { UidAllocator } from '../../journal/uid-allocator.js';
import { isStaleSnapshot } from '../../journal/errors.js';
import { Draft } from '../../mutation/draft.js';
import { finishWrite } from '../../mutation/finish.js';
import { isViolation } from '../../mutation/rules/violation.js';
import { WriteContext } from '../../mutation/write-context.js';
import { applyChanges } from '../../sync/apply-changes.js';
import type { UnpackedWrite } from '../../sync/batched-writes.js';
import { findUids, nodeId, nodesNamedBy } from '../../sync/node-keys.js';
import { changesOf, scanOutbox, writeOf } from '../../sync/outbox.js';
import type { SchemaMapping } from '../../sync/schema-mapping.js';
import { allOf, type Rehearse, type ResultRequest, type ResultRequests } from '../../sync/step-results.js';
import { syncValueOf, writeCopies } from '../../sync/write-records.js';
import { canRewind, readPullState } from './pull/pull-state.js';
import { recordsOf, replayWrites } from './pull/replay.js';
import { readRewind } from './pull/rewind.js';
import { scratchWith, type Scratch } from './pull/scratch.js';

/** `before` is the graph that the migration started from, and `runSteps` runs it once more, on a draft. */
export function rehearsalOf(before: Graph, uids: UidAllocator, runSteps: (draft: Draft) => Promise<void>): Rehearse {
  return async (requests, mapping) => {
    if (!canRewind(await readPullState(before), before.state.catalog)) return undefined;
    const { schema } = mapping.old;
    const rewound = await scratchWith(before, schema, uids.free, [
      ...(await readRewind(before, schema)).records.values(),
    ]);
    const states = await earlierStates(before, rewound, schema, requests);
    const draft = new Draft(before);
    await addCopies(new WriteContext(draft, uids), mapping, states);
    if (!allOf(requests).some(({ copy }) => copy?.uid)) return undefined;
    try {
      await runSteps(draft);
      return draft.graph;
    } catch (error) {
      // A step that fails only on a copy must not keep the database from opening.
      if (isStaleSnapshot(error) || hasCode(error, 'aborted', 'closed', 'storage-failed', 'connection-lost'))
        throw error;
      return undefined;
    }
  };
}

/** Each node as its record left it, where the data does not show that. */
async function earlierStates(before: Graph, scratch: Scratch, schema: SyncedSchema, requests: ResultRequests) {
  const states = new Map<ResultRequest, NodeRecord>();
  // Writes are replayed together until one could change a node that is waiting to be read.
  const batch = new Map<UnpackedWrite, ResultRequest[]>();
  const waiting = new Set<string>();
  const read = async (graph: Graph, some: readonly ResultRequest[]) => {
    const nodes = some.map(({ node }) => node);
    for (const [i, record] of (await recordsOf(graph, schema, nodes)).entries()) states.set(some[i], record);
  };
  const replay = async () => {
    const hidden: UnpackedWrite[] = [];
    const { graph } = await replayWrites(scratch, schema, [...batch.keys()], (write) => hidden.push(write));
    scratch = { ...scratch, graph };
    for (const write of hidden) {
      const own = batch.get(write) ?? [];
      batch.delete(write);
      for (const request of own) request.isHidden = true;
      const forced = own.length ? await forceWrite(scratch, schema, write.changes) : undefined;
      if (forced) await read(forced, own);
    }
    const applied = [...batch.values()].flat();
    await read(
      graph,
      applied.filter(({ uid, superseded }) => !uid || superseded.size),
    );
    batch.clear();
    waiting.clear();
  };
  for await (const record of scanOutbox(before)) {
    const changes = changesOf(record);
    if (waiting.size && changes.some((change) => change.op === 'remove' || waiting.has(nodeId(change)))) await replay();
    const own = requests.get(record.position) ?? new Map<string, ResultRequest>();
    batch.set({ changes, ifUnchanged: writeOf(record).ifUnchanged }, [...own.values()]);
    for (const id of own.keys()) waiting.add(id);
  }
  await replay();
  return states;
}

/** The state after a write that does not apply here, with no rule run and no node missing. The server may still accept it. */
async function forceWrite({ graph, uids }: Scratch, schema: SyncedSchema, changes: readonly SyncChange[]) {
  const made = new Set(changes.filter(({ op }) => op === 'create').map(nodeId));
  const creations = changes
    .flatMap(nodesNamedBy)
    .filter((node) => !made.has(nodeId(node)))
    .map(({ type, key }): SyncChange => ({ op: 'create', type, key }));
  const draft = new Draft(graph);
  try {
    await applyChanges(new WriteContext(draft, uids), schema, [...creations, ...changes]);
    return draft.graph;
  } catch (error) {
    if (!isViolation(error) && !hasCode(error, 'not-found', 'limit-exceeded')) throw error;
    return undefined;
  }
}

/** The controls come first, so a step that writes a node and its copies alike, as by key, spoils the control. */
async function addCopies(
  context: WriteContext,
  mapping: SchemaMapping,
  states: ReadonlyMap<ResultRequest, NodeRecord>,
) {
  const { graph } = context;
  const { schema } = mapping.old;
  const copied: [ResultRequest, NodeRecord][] = [];
  for (const [request, record] of states) {
    const targets = targetsReadIn(record, mapping);
    if (!record.fields) request.copy = { uid: 0, control: 0 };
    else if (!targets.length || (await findUids(graph, schema, targets)).every(Boolean)) copied.push([request, record]);
  }
  const shown = [...new Map(copied.filter(([{ uid }]) => uid).map(([{ uid, node }]) => [uid, node]))];
  const originals = await recordsOf(
    graph,
    schema,
    shown.map(([, node]) => node),
  );
  const first = await writeCopies(context, schema, [...originals, ...copied.map(([, record]) => record)]);
  await finishWrite(context.draft, { isJudged: true });
  const controls = new Map(shown.map(([uid], i) => [uid, first + i]));
  for (const [i, [request]] of copied.entries())
    request.copy = { uid: first + shown.length + i, control: controls.get(request.uid) ?? 0 };
}

/** The nodes that a step reaches from this one. A copy is of no use if one of them has been removed since. */
function targetsReadIn({ type, fields = {} }: NodeRecord, mapping: SchemaMapping): NodeKey[] {
  return Object.entries(fields)
    .filter(([name]) => mapping.field(type, name).results.length)
    .flatMap(([, facts]) => facts.map(syncValueOf).filter((value) => typeof value !== 'string'));
}
