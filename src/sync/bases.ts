// A node's base is what the server had of it at the device's cursor. It is stored when a pending write first changes the
// node, so writing all bases back rewinds the whole outbox, however long that is. One list holds them by uid:
//
//   payload  the `NodeRecord` as JSON, or nothing for a node that the server lacks and that still has its key here
//
// So a new node costs one empty posting, and a node that is edited again costs nothing.

import { decodeUtf8 } from '../base/bytes.js';
import type { NodeRecord, SyncedSchema } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import { BASES_KEY, BASES_RUN } from '../graph/pending.js';
import type { Draft } from '../mutation/draft.js';
import { PostingWriter } from '../posting/posting-writer.js';
import { difference, NO_UIDS, toUids, union, type Uids } from '../posting/uids.js';
import { changedSubjects } from './changed-nodes.js';
import { findKeys } from './node-keys.js';
import { readRecords } from './read-records.js';

/** The payload of each base, by uid. */
export type StoredBases = ReadonlyMap<number, string>;

/**
 * Stores the bases of the nodes that a finished write has changed since `before`, unless they have one. `named` adds
 * nodes that the draft's batch does not show.
 */
export async function keepBases(
  draft: Draft,
  before: Graph,
  schema: SyncedSchema,
  { named = NO_UIDS }: { readonly named?: Uids } = {},
): Promise<void> {
  const changed = union(changedSubjects(draft.batch, draft.catalog, schema), named);
  const [known, keyless]: number[][] = [[], []];
  await draft.graph.run<number>(BASES_RUN).find(BASES_KEY, changed, (i, segment, at) => {
    known.push(changed[i]);
    if (!segment.payload(at).length) keyless.push(changed[i]);
  });
  const postings = new PostingWriter<number>();
  const first = difference(changed, toUids(known));
  const records = first.length ? await readRecords(before, schema, first) : [];
  for (const [i, record] of records.entries()) if (record) setBase(postings, first[i], JSON.stringify(record));

  const unsent = union(
    toUids(keyless),
    first.filter((_, i) => !records[i]),
  );
  const shown = unsent.length ? await findKeys(draft.graph, schema, unsent) : undefined;
  for (const uid of difference(unsent, toUids(keyless))) if (shown?.has(uid)) setBase(postings, uid, '');
  // A node that loses its key has it noted, so that it gets its uid back if the removal is rejected.
  const gone = toUids(keyless.filter((uid) => !shown?.has(uid)));
  if (gone.length)
    for (const [uid, node] of await findKeys(before, schema, gone)) setBase(postings, uid, JSON.stringify(node));
  apply(draft, postings);
}

/**
 * The same for a write that has only `made` some nodes and `edited` others. It takes no key away and sets off no cascade,
 * so all it reads is whether each edited node has a base.
 */
export async function keepBasesOfEdits(draft: Draft, before: Graph, schema: SyncedSchema, made: Uids, edited: Uids) {
  const postings = new PostingWriter<number>();
  const first = edited.length
    ? difference(edited, await draft.graph.run<number>(BASES_RUN).intersect(BASES_KEY, edited))
    : edited;
  const records = first.length ? await readRecords(before, schema, first) : [];
  for (const [i, record] of records.entries()) setBase(postings, first[i], record ? JSON.stringify(record) : '');
  for (const uid of made) setBase(postings, uid, '');
  apply(draft, postings);
}

/** Notes that the server has none of these nodes. */
export function markPending(draft: Draft, nodes: Uids): void {
  const postings = new PostingWriter<number>(nodes.length);
  for (const uid of nodes) setBase(postings, uid, '');
  apply(draft, postings);
}

export async function readBases(graph: Graph): Promise<StoredBases> {
  const bases = new Map<number, string>();
  for await (const { segment, from, to } of graph.run<number>(BASES_RUN).iterate(BASES_KEY)) {
    for (let at = from; at < to; at++) bases.set(segment.uids[at], decodeUtf8(segment.payload(at)));
  }
  return bases;
}

/** Undefined for the empty base of a node that the server lacks. */
export function parseBase(payload: string): NodeRecord | undefined {
  return payload ? (JSON.parse(payload) as NodeRecord) : undefined;
}

/** Writes only the difference, since each posting wakes the live queries that show `$pending` of its node. */
export function replaceBases(draft: Draft, old: StoredBases, current: StoredBases): void {
  const postings = new PostingWriter<number>();
  for (const uid of old.keys()) if (!current.has(uid)) postings.delete(BASES_KEY, uid);
  for (const [uid, payload] of current) if (old.get(uid) !== payload) setBase(postings, uid, payload);
  apply(draft, postings);
}

function setBase(postings: PostingWriter<number>, uid: number, payload: string): void {
  postings.set(BASES_KEY, uid).utf8(payload);
}

function apply(draft: Draft, postings: PostingWriter<number>): void {
  if (postings.size) draft.apply([{ run: BASES_RUN, clear: false, segment: postings.finish() }]);
}
