// Where the bytes of blobs are. They are never postings, so they are never in the log and no checkpoint copies them. Each
// blob is cut into chunks of one record, under consecutive keys of the `blocks` table. One run of the database lists them:
//
//   key  the SHA-256 of the bytes, in hex    uid  0    payload := firstKey:varint size:varint
//
// A commit that sets or deletes such a posting thereby takes over the records or frees them: see journal/blob-job.ts.
// A blob is listed exactly as long as a fact refers to it: see mutation/blob-list.ts.

import { PostingWriter } from '../posting/posting-writer.js';
import { Run, type ReadContext } from '../posting/run.js';
import type { Segment } from '../posting/segment.js';
import type { Batch, RunChange, RunState } from '../posting/snapshot.js';
import type { BlockRef } from '../storage/envelope.js';
import type { Graph } from './graph.js';
import { databaseRun } from './run-names.js';

export const BLOBS_RUN = databaseRun('blobs');

/** Storing one chunk holds up other tabs for a fraction of a second. The size is part of the format. */
export const BLOB_CHUNK_BYTES = 32_000_000;

export interface StoredBlob {
  readonly hash: string;
  readonly firstKey: number;
  readonly size: number;
}

export async function findBlob(graph: Graph, hash: string): Promise<StoredBlob | undefined> {
  let blob: StoredBlob | undefined;
  await graph.run<string>(BLOBS_RUN).read([hash], (_, segment, at) => (blob = blobAt(segment, at)));
  return blob;
}

/** A handle to the bytes, which are not read yet. */
export async function openBlob(stored: StoredBlob, { cache }: ReadContext): Promise<Blob> {
  return new Blob(await Promise.all(blobChunks(stored).map((chunk) => cache.blobSource(chunk))));
}

/** The change that lists some blobs, and takes others off the list. */
export function blobChange(added: readonly StoredBlob[], removed: readonly StoredBlob[]): RunChange {
  const writer = new PostingWriter<string>();
  for (const { hash } of removed) writer.delete(hash, 0);
  for (const { hash, firstKey, size } of added) {
    const payload = writer.set(hash, 0);
    payload.varint(firstKey);
    payload.varint(size);
  }
  return { run: BLOBS_RUN, clear: false, segment: writer.finish() };
}

export function blobChunks({ firstKey, size }: Omit<StoredBlob, 'hash'>): BlockRef[] {
  return Array.from({ length: Math.ceil(size / BLOB_CHUNK_BYTES) }, (_, i) => ({
    id: firstKey + i,
    size: Math.min(BLOB_CHUNK_BYTES, size - i * BLOB_CHUNK_BYTES),
  }));
}

/** The blobs that one state of the run lists. */
export async function listBlobs(state: RunState, context: ReadContext): Promise<StoredBlob[]> {
  const blobs: StoredBlob[] = [];
  for await (const { segment, from, to } of new Run(BLOBS_RUN, state, context).scan()) {
    for (let at = from; at < to; at++) blobs.push(blobAt(segment, at));
  }
  return blobs;
}

export function blobsOf(graph: Graph): Promise<StoredBlob[]> {
  return listBlobs(graph.state.snapshot.state(BLOBS_RUN), graph);
}

/** The blobs that some changes store, even if a later one of them removes it again. */
export function blobsStoredBy(changes: Batch): StoredBlob[] {
  const blobs: StoredBlob[] = [];
  for (const { segment } of changes.filter(({ run }) => run === BLOBS_RUN)) {
    for (let at = 0; segment && at < segment.size; at++) if (!segment.deleted?.[at]) blobs.push(blobAt(segment, at));
  }
  return blobs;
}

/** The keys of the records that hold these blobs. */
export function blobKeys(blobs: readonly StoredBlob[]): Set<number> {
  return new Set(blobs.flatMap((blob) => blobChunks(blob).map(({ id }) => id)));
}

function blobAt(segment: Segment, posting: number): StoredBlob {
  const reader = segment.reader(posting);
  return {
    hash: segment.keys[segment.keyIndexAt(posting)] as string,
    firstKey: reader.varint(),
    size: reader.varint(),
  };
}
