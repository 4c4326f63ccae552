// The `log` table. An entry holds the commits that shared one transaction, in an envelope under the key 2^16 × its last
// commit's number.
//
//   entry  := id:varint first:varint last:varint isBulk:byte count:varint commit{count}
//   commit := predicates:text count:varint change{count}      JSON of the catalog entries that changed, or empty
//   change := run:text flags:byte [segment]                   1: clear the run first; 2: a segment follows
//
// A bulk entry is never replayed, since its commits went straight into blocks. It has a single `commit`, which only
// names the runs that changed.

import { ByteReader, ByteWriter } from '../base/bytes.js';
import type { Predicate } from '../graph/catalog.js';
import type { GraphState } from '../graph/graph.js';
import { readSegment, writeSegment } from '../posting/segment-codec.js';
import { wholeRange } from '../posting/segment.js';
import type { Batch } from '../posting/snapshot.js';
import { declaredRecordCount, decodeEnvelope, encodeEnvelope, putRecords } from '../storage/envelope.js';
import type { ReadTransaction, WriteTransaction } from '../storage/store.js';
import { seedOf } from './meta.js';

const KEYS_PER_COMMIT = 2 ** 16;
const CLEAR = 1;
const SEGMENT = 2;

/** All that is needed to repeat a write, with no reading and no tokenizing. */
export interface Commit {
  readonly predicates: readonly Predicate[];
  readonly batch: Batch;
}

export interface LogEntry {
  /** Random. It tells a writer that lost its connection whether its write got through. */
  readonly id: number;
  readonly first: number;
  readonly last: number;
  readonly isBulk: boolean;
  readonly commits: readonly Commit[];
  readonly bytes: number;
}

export function applyCommit({ catalog, snapshot }: GraphState, { predicates, batch }: Commit): GraphState {
  return { catalog: catalog.withPredicates(predicates), snapshot: snapshot.apply(batch) };
}

/** About how many bytes a batch takes in the log, or anything over `maxBytes`. */
export function loggedSize(batch: Batch, maxBytes: number): number {
  let size = 0;
  for (const { segment } of batch) {
    if (!segment) continue;
    const { keys } = segment;
    size += 16 + 2 * (keys.length + segment.size) + segment.bytes.length;
    if (size > maxBytes) break;
    if (Array.isArray(keys)) for (const token of keys as string[]) size += token.length;
  }
  return size;
}

export function encodeEntry({ id, first, last, isBulk, commits }: Omit<LogEntry, 'bytes'>): Uint8Array {
  const out = new ByteWriter(512);
  for (const number of [id, first, last, Number(isBulk), commits.length]) out.varint(number);
  for (const { predicates, batch } of commits) {
    out.text(predicates.length ? JSON.stringify(predicates) : '');
    writeBatch(out, batch);
  }
  return out.bytes.subarray(0, out.length);
}

export function writeBatch(out: ByteWriter, batch: Batch): void {
  out.varint(batch.length);
  for (const { run, clear, segment } of batch) {
    out.text(run);
    out.byte((clear ? CLEAR : 0) | (segment ? SEGMENT : 0));
    if (segment) writeSegment(out, wholeRange(segment));
  }
}

function decodeEntry(content: Uint8Array): LogEntry {
  const reader = new ByteReader(content);
  const [id, first, last, isBulk, count] = Array.from({ length: 5 }, () => reader.varint());
  const commits = Array.from({ length: count }, () => ({
    predicates: JSON.parse(reader.text() || '[]') as Predicate[],
    batch: Array.from({ length: reader.varint() }, () => {
      const run = reader.text();
      const flags = reader.byte();
      return { run, clear: (flags & CLEAR) !== 0, segment: flags & SEGMENT ? readSegment(reader) : undefined };
    }),
  }));
  return { id, first, last, isBulk: isBulk === 1, commits, bytes: content.length };
}

export function writeEntry(tx: WriteTransaction, databaseId: number, last: number, content: Uint8Array): void {
  putRecords(tx, 'log', last * KEYS_PER_COMMIT, encodeEnvelope(content, seedOf(databaseId, 0)));
}

/** The records of the entries that end after commit `after`. Checkpoints keep them few. */
export function readLog(tx: ReadTransaction, after: number): Promise<Uint8Array[]> {
  return tx.values('log', (after + 1) * KEYS_PER_COMMIT, Number.MAX_SAFE_INTEGER);
}

export function decodeLog(records: readonly Uint8Array[], databaseId: number): LogEntry[] {
  const entries: LogEntry[] = [];
  for (let at = 0; at < records.length;) {
    const entryRecords = records.slice(at, (at += declaredRecordCount(records[at])));
    entries.push(decodeEntry(decodeEnvelope(entryRecords, seedOf(databaseId, 0), 'a record of the log')));
  }
  return entries;
}

export function deleteLogThrough(tx: WriteTransaction, commit: number): void {
  tx.delete('log', 0, (commit + 1) * KEYS_PER_COMMIT - 1);
}
