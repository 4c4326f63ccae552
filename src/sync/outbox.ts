// The outbox: this device's writes that the server has not judged yet, in order. It is one run of the database, so a
// record is stored in the commit of its write.
//
//   key      uid       payload
//   RECORDS  position  writer:text number:varint json:text
//   HEADER   0         lastPosition:varint size:varint
//
// Positions rise and are never used twice. `json` is the `PushedWrite`, ready to be sent. The header comes last, so that
// a checkpoint rewrites only the end of the run.

import { GraphError } from '../base/errors.js';
import { newId } from '../base/new-id.js';
import type { SyncChange } from '../contract/sync-data.js';
import type { PushedWrite, WriteId } from '../contract/sync-protocol.js';
import type { Graph } from '../graph/graph.js';
import { databaseRun } from '../graph/run-names.js';
import type { Draft } from '../mutation/draft.js';
import { PostingWriter } from '../posting/posting-writer.js';
import { holdBlobs, OUTBOX_BLOBS_RUN, releaseBlobs, syncsBlobs } from './held-blobs.js';
import { unpackChanges } from './pack.js';

export const OUTBOX_RUN = databaseRun('sync.outbox');

const RECORDS = 0;
const HEADER = 1;

export interface OutboxRecord extends WriteId {
  readonly position: number;
  /** The `PushedWrite` as JSON. */
  readonly json: string;
}

interface OutboxHeader {
  lastPosition: number;
  size: number;
}

/** Names the writes of one open handle. Nothing of it is stored, so a copy of the database cannot repeat a name. */
export class WriteIds {
  private writer: string | undefined;
  private number = 0;

  /** To be called under the writer's lock, so that the numbers rise along the outbox. */
  next(): WriteId {
    return { writer: (this.writer ??= newId()), number: ++this.number };
  }
}

export async function outboxSize(graph: Graph): Promise<number> {
  return (await readHeader(graph)).size;
}

/** The records that follow a position, in order. */
export async function* scanOutbox(graph: Graph, afterPosition = 0): AsyncGenerator<OutboxRecord> {
  for await (const { segment, from, to } of graph.run<number>(OUTBOX_RUN).iterate(RECORDS, afterPosition)) {
    for (let at = from; at < to; at++) {
      const reader = segment.reader(at);
      yield { position: segment.uids[at], writer: reader.text(), number: reader.varint(), json: reader.text() };
    }
  }
}

export function writeOf({ json, position }: OutboxRecord): PushedWrite {
  try {
    return JSON.parse(json) as PushedWrite;
  } catch (cause) {
    throw new GraphError('corrupt', `Record ${position} of the outbox cannot be read.`, { cause });
  }
}

export function changesOf(record: OutboxRecord): SyncChange[] {
  return unpackChanges(writeOf(record).changes);
}

/** Puts writes at the end of the outbox, and keeps the blobs that they name. `check` sees each one's JSON first. */
export async function appendRecords(
  draft: Draft,
  writes: readonly PushedWrite[],
  check?: (json: string, write: PushedWrite) => void,
): Promise<void> {
  if (!writes.length) return;
  const { lastPosition, size } = await readHeader(draft.graph);
  const postings = new PostingWriter<number>();
  for (const [i, write] of writes.entries()) {
    const json = JSON.stringify(write);
    check?.(json, write);
    setRecord(postings, lastPosition + 1 + i, write, json);
  }
  setHeader(postings, { lastPosition: lastPosition + writes.length, size: size + writes.length });
  draft.apply([{ run: OUTBOX_RUN, clear: false, segment: postings.finish() }]);
  if (!syncsBlobs(draft.catalog)) return;
  for (const [i, { changes }] of writes.entries())
    await holdBlobs(draft, OUTBOX_BLOBS_RUN, lastPosition + 1 + i, unpackChanges(changes));
}

/** Takes records out of the outbox, and lets go of their blobs. Each has to be in it, and be given once. */
export async function removeRecords(draft: Draft, records: readonly OutboxRecord[]): Promise<void> {
  if (!records.length) return;
  const { lastPosition, size } = await readHeader(draft.graph);
  const postings = new PostingWriter<number>();
  // Emptying the run leaves no deletes for later reads to step over.
  const clear = size === records.length;
  if (!clear) for (const { position } of records) postings.delete(RECORDS, position);
  setHeader(postings, { lastPosition, size: size - records.length });
  draft.apply([{ run: OUTBOX_RUN, clear, segment: postings.finish() }]);
  await releaseBlobs(
    draft,
    OUTBOX_BLOBS_RUN,
    records.map(({ position }) => position),
  );
}

/** Puts other writes at some positions of the outbox. The blobs that they name are the caller's to hold. */
export function replaceRecords(draft: Draft, writes: ReadonlyMap<number, PushedWrite>): void {
  if (!writes.size) return;
  const postings = new PostingWriter<number>();
  for (const [position, write] of writes) setRecord(postings, position, write, JSON.stringify(write));
  draft.apply([{ run: OUTBOX_RUN, clear: false, segment: postings.finish() }]);
}

async function readHeader(graph: Graph): Promise<OutboxHeader> {
  const header = { lastPosition: 0, size: 0 };
  await graph.run<number>(OUTBOX_RUN).find(HEADER, Uint32Array.of(0), (_, segment, at) => {
    const reader = segment.reader(at);
    header.lastPosition = reader.varint();
    header.size = reader.varint();
  });
  return header;
}

function setHeader(postings: PostingWriter<number>, { lastPosition, size }: OutboxHeader): void {
  const payload = postings.set(HEADER, 0);
  payload.varint(lastPosition);
  payload.varint(size);
}

function setRecord(postings: PostingWriter<number>, position: number, { writer, number }: WriteId, json: string): void {
  const payload = postings.set(RECORDS, position);
  payload.text(writer);
  payload.varint(number);
  payload.text(json);
}
