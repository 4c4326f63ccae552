// Finds what to stamp from the postings that a draft has changed. So it makes no difference whether a device, a delete rule,
// `onWrite` or the server's own code changed a node.

import type { NodeKey, SyncedSchema } from '../../contract/sync-data.js';
import type { Graph } from '../../graph/graph.js';
import type { Draft } from '../../mutation/draft.js';
import { forEachEdgeInto } from '../../mutation/removal.js';
import { difference, UidBuffer, unionAll, type Uids } from '../../posting/uids.js';
import { changedSubjects } from '../../sync/changed-nodes.js';
import { findKeys, nodeId } from '../../sync/node-keys.js';
import { indexSchema } from '../../sync/schema-index.js';
import type { NodeStamp } from './stamps.js';

/** The state that a draft started from. */
export interface StampBase {
  readonly graph: Graph;
  readonly counter: number;
  /** No node had this uid, or a higher one that the draft has given out. */
  readonly firstNewUid: number;
}

/** The stamps that follow the base's counter: a tombstone for each name that is gone, then one for each changed node. */
export async function stampChanges(base: StampBase, draft: Draft, schema: SyncedSchema): Promise<NodeStamp[]> {
  const { graph } = draft;
  const subjects = changedSubjects(draft.batch, draft.catalog, schema);
  if (!subjects.length) return [];
  const [before, after] = [await findKeys(base.graph, schema, subjects), await findKeys(graph, schema, subjects)];
  const renamed = subjects.filter((uid) => idOf(before.get(uid)) !== idOf(after.get(uid)));

  // DQL can give or take a node's type and leave the edges into it, which then enter or leave the records of their sources.
  const retyped = difference(renamed, unionAll(draft.removed)).filter(
    (uid) => before.has(uid) || uid < base.firstNewUid,
  );
  const sources = await findKeys(graph, schema, await sourcesOf(graph, schema, retyped));

  let stamp = base.counter;
  const stamps: NodeStamp[] = [];
  for (const uid of renamed) {
    const tombstone = before.get(uid);
    if (tombstone) stamps.push({ stamp: ++stamp, uid, tombstone });
  }
  for (const uid of subjects) if (after.has(uid)) stamps.push({ stamp: ++stamp, uid });
  for (const uid of sources.keys()) if (!after.has(uid)) stamps.push({ stamp: ++stamp, uid });
  return stamps;
}

function idOf(node: NodeKey | undefined): string | undefined {
  return node && nodeId(node);
}

async function sourcesOf(graph: Graph, schema: SyncedSchema, targets: Uids): Promise<Uids> {
  const sources = new UidBuffer();
  for (const name of targets.length ? indexSchema(schema).predicates : []) {
    const predicate = graph.predicate(name);
    if (predicate?.type === 'uid') await forEachEdgeInto(graph, predicate, targets, (source) => sources.push(source));
  }
  return sources.toSet();
}
