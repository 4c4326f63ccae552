// A pending write or a stored problem keeps the bytes of the blobs that it names, even after the last fact has gone. Each
// kind of holder has a run in the form of a blob index, so mutation/blob-list.ts counts its references like any other:
//
//   key  the blob's hash    uid  the number of the holder

import { BLOB_INDEX, parseBlobRef } from '../contract/blob.js';
import type { SyncChange } from '../contract/sync-data.js';
import { findBlob } from '../graph/blobs.js';
import type { Catalog } from '../graph/catalog.js';
import { databaseRun } from '../graph/run-names.js';
import { relistBlobs } from '../mutation/blob-list.js';
import { BatchWriter, type Draft } from '../mutation/draft.js';
import { indexSchema } from './schema-index.js';

export const OUTBOX_BLOBS_RUN = databaseRun(`sync.outbox:${BLOB_INDEX}/`);
export const PROBLEM_BLOBS_RUN = databaseRun(`sync.problems:${BLOB_INDEX}/`);

export function syncsBlobs({ synced }: Catalog): boolean {
  return synced?.types.some(({ fields }) => fields.some(({ blob }) => blob)) ?? false;
}

/** The hashes of the blobs that the changes store in a field. */
export function blobsNamedBy({ synced }: Catalog, changes: readonly SyncChange[]): Set<string> {
  const hashes = new Set<string>();
  const schema = synced && indexSchema(synced);
  for (const change of changes) {
    if ((change.op !== 'set' && change.op !== 'add') || !schema?.findField(change.type, change.field)?.blob) continue;
    const ref = parseBlobRef(change.value);
    if (ref) hashes.add(ref.hash);
  }
  return hashes;
}

/** Keeps those blobs of the changes whose bytes are here. The others came from the server, which has them. */
export async function holdBlobs(
  draft: Draft,
  run: string,
  holder: number,
  changes: readonly SyncChange[],
  catalog = draft.catalog,
): Promise<void> {
  const batch = new BatchWriter();
  const held: string[] = [];
  for (const hash of blobsNamedBy(catalog, changes)) {
    if (!draft.unlistedBlobs.has(hash) && !(await findBlob(draft.graph, hash))) continue;
    batch.run(run).set(hash, holder);
    held.push(hash);
  }
  if (!held.length) return;
  draft.apply(batch.finish());
  await relistBlobs(draft, held);
}

/** Lets go of all that the holders keep, and frees the blobs that nothing else refers to. */
export async function releaseBlobs(draft: Draft, run: string, holders: readonly number[]): Promise<void> {
  const leaving = new Set(holders);
  const batch = new BatchWriter();
  const released: string[] = [];
  for await (const { segment, from, to } of draft.graph.run<string>(run).scan()) {
    for (let at = from; at < to; at++) {
      if (!leaving.has(segment.uids[at])) continue;
      const hash = segment.keys[segment.keyIndexAt(at)];
      batch.run(run).delete(hash, segment.uids[at]);
      released.push(hash);
    }
  }
  if (!released.length) return;
  draft.apply(batch.finish());
  await relistBlobs(draft, released);
}
