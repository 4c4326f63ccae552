// Keeps the list of stored blobs in step with the facts: a blob is listed exactly as long as a blob index has its hash.
// The indexes are the reference counts, so no count can drift. In a database that syncs, a fact may also refer to a blob
// whose bytes only the server has.

import { GraphError } from '../base/errors.js';
import { BLOB_INDEX } from '../contract/blob.js';
import { blobChange, blobsOf, findBlob, type StoredBlob } from '../graph/blobs.js';
import { hasRemoteBlobs } from '../graph/catalog.js';
import type { Run } from '../posting/run.js';
import type { Draft } from './draft.js';

const INDEX_RUN_SUFFIX = `:${BLOB_INDEX}/`;

export function isBlobIndexRun(run: string): boolean {
  return run.endsWith(INDEX_RUN_SUFFIX);
}

/** Lists the blobs that the draft has begun to refer to, and frees those whose last reference it has deleted. */
export async function updateBlobList(draft: Draft): Promise<void> {
  const changes = draft.batch.filter(({ run }) => isBlobIndexRun(run));
  if (changes.length)
    await relistBlobs(
      draft,
      changes.flatMap(({ segment }) => (segment?.keys ?? []) as string[]),
    );
}

/** The same for every blob. A bulk write ends with this, since it has been merged with the writes of others. */
export async function rebuildBlobList(draft: Draft): Promise<void> {
  const hashes = (await blobsOf(draft.graph)).map(({ hash }) => hash);
  for (const index of blobIndexesOf(draft)) {
    for await (const { segment, from, to } of index.scan()) {
      for (let at = from; at < to; at++) hashes.push(segment.keys[segment.keyIndexAt(at)]);
    }
  }
  await relistBlobs(draft, hashes);
}

/** The same for some hashes. */
export async function relistBlobs(draft: Draft, candidates: readonly string[]): Promise<void> {
  const { graph, unlistedBlobs } = draft;
  const hashes = [...new Set(candidates)].sort();
  const counts = await Promise.all(blobIndexesOf(draft).map(async (index) => index.counts(hashes)));
  const added: StoredBlob[] = [];
  const removed: StoredBlob[] = [];
  for (const [i, hash] of hashes.entries()) {
    const listed = await findBlob(graph, hash);
    const isUsed = counts.some((count) => count[i]);
    const unlisted = unlistedBlobs.get(hash);
    if (listed && !isUsed) removed.push(listed);
    else if (isUsed && !listed && unlisted) added.push(unlisted);
    else if (isUsed && !listed && !hasRemoteBlobs(draft.catalog)) refuseMissingBlob(hash);
  }
  for (const blob of removed) unlistedBlobs.set(blob.hash, blob);
  if (added.length || removed.length) draft.apply([blobChange(added, removed)]);
}

function blobIndexesOf({ graph, state }: Draft): Run<string>[] {
  return [...state.snapshot.runs()].flatMap(([run]) => (isBlobIndexRun(run) ? graph.run<string>(run) : []));
}

export function refuseMissingBlob(hash: string): never {
  throw new GraphError('not-found', `There is no blob ${hash}. A blob is freed once no node refers to it.`);
}
