// Where the bytes of blobs are. They are never postings, so they are never in the log and no checkpoint copies them. Each
// blob is cut into chunks of one record, under consecutive keys of the `blocks` table. One run of the database lists them:
//
//   key  the blob's name    uid  0    payload := firstKey:varint size:varint
//
// A commit that sets or deletes such a posting thereby takes over the records or frees them: see journal/blob-job.ts.

import { PostingWriter } from '../posting/posting-writer.js';
import { Run, type ReadContext } from '../posting/run.js';
import type { Segment } from '../posting/segment.js';
import type { Batch, RunChange, RunState } from '../posting/snapshot.js';
import { RECORD_CONTENT_BYTES, type BlockRef } from '../storage/envelope.js';
import type { Graph } from './graph.js';
import { databaseRun } from './run-names.js';

export const BLOBS_RUN = databaseRun('blobs');

/** About a megabyte is read at a time. */
const CHUNKS_PER_READ = 16;

export interface StoredBlob {
  readonly firstKey: number;
  readonly size: number;
}

export async function findBlob(graph: Graph, name: string): Promise<StoredBlob | undefined> {
  let blob: StoredBlob | undefined;
  await graph.run<string>(BLOBS_RUN).read([name], (_, segment, at) => (blob = blobAt(segment, at)));
  return blob;
}

/** The change that stores a blob under a name, or without a blob removes that name. */
export function blobChange(name: string, blob?: StoredBlob): RunChange {
  const writer = new PostingWriter<string>();
  if (blob) {
    const payload = writer.set(name, 0);
    payload.varint(blob.firstKey);
    payload.varint(blob.size);
  } else writer.delete(name, 0);
  return { run: BLOBS_RUN, clear: false, segment: writer.finish() };
}

/** Gives a blob's bytes in pieces, which do not pass through the cache. */
export async function* readBlob(blob: StoredBlob, { cache, task }: ReadContext): AsyncGenerator<Uint8Array> {
  const chunks = blobChunks(blob);
  for (let at = 0; at < chunks.length; at += CHUNKS_PER_READ) {
    yield* await cache.source(chunks.slice(at, at + CHUNKS_PER_READ));
    task.throwIfAborted();
  }
}

export function blobChunks({ firstKey, size }: StoredBlob): BlockRef[] {
  return Array.from({ length: Math.ceil(size / RECORD_CONTENT_BYTES) }, (_, i) => ({
    id: firstKey + i,
    size: Math.min(RECORD_CONTENT_BYTES, size - i * RECORD_CONTENT_BYTES),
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
  return { firstKey: reader.varint(), size: reader.varint() };
}
