// The `log` table. An entry holds the commits that shared one transaction, in an envelope under the key 2^16 × its last
// commit's number.
//
//   entry  := id:varint first:varint last:varint isBulk:byte count:varint nextUid:varint commit{count}
//   commit := catalog:text origin:text count:varint change{count}    either text may be empty
//   change := run:text flags:byte [length:varint segment]            1: clear the run first; 2: a segment follows
//
// `catalog` is the JSON of a `CatalogChange`. Format 1 has no `nextUid`, `origin` or `length`, and its `catalog` is only
// the list of changed predicates. Such entries stay in the log of a database that has moved, until its next checkpoint.
//
// A bulk entry is never replayed, since its commits went straight into blocks. It has a single `commit`, which only
// names the runs that changed.

import { ByteReader, ByteWriter } from '../base/bytes.js';
import type { Parts } from '../base/parts.js';
import type { CatalogChange } from '../graph/catalog.js';
import type { GraphState } from '../graph/graph.js';
import { decodeCatalogChange, encodeCatalogChange } from '../graph/stored-catalog.js';
import { readSegment, writeSegment } from '../posting/segment-codec.js';
import { wholeRange, type Segment } from '../posting/segment.js';
import type { Batch, RunChange } from '../posting/snapshot.js';
import { declaredRecordCount, decodeEnvelope, encodeEnvelope, formatOf, putRecords } from '../storage/envelope.js';
import type { ReadTransaction, WriteTransaction } from '../storage/store.js';
import { seedOf } from './meta.js';

const KEYS_PER_COMMIT = 2 ** 16;
const CLEAR = 1;
const SEGMENT = 2;

/** All that is needed to repeat a write, with no reading and no tokenizing. */
export interface Commit {
  readonly catalogChange?: CatalogChange | undefined;
  readonly batch: Batch;
  /** A label that says what made the commit, for those who follow it in any tab. */
  readonly origin?: string | undefined;
}

export interface LogEntry {
  /** Random. It tells a writer that lost its connection whether its write got through. */
  readonly id: number;
  readonly first: number;
  readonly last: number;
  /** The head's next free uid, for a rescue that has lost the head. It is 0 in format 1. */
  readonly nextUid: number;
  readonly isBulk: boolean;
  readonly commits: readonly Commit[];
  readonly bytes: number;
}

export function applyCommit({ catalog, snapshot }: GraphState, { catalogChange, batch }: Commit): GraphState {
  return { catalog: catalog.apply(catalogChange), snapshot: snapshot.apply(batch) };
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

export function encodeEntry({ id, first, last, nextUid, isBulk, commits }: Omit<LogEntry, 'bytes'>): Uint8Array {
  const out = new ByteWriter(512);
  for (const number of [id, first, last, Number(isBulk), commits.length, nextUid]) out.varint(number);
  for (const { catalogChange, origin = '', batch } of commits) {
    out.text(catalogChange ? encodeCatalogChange(catalogChange) : '');
    out.text(origin);
    writeBatch(out, batch);
  }
  return out.bytes.subarray(0, out.length);
}

export function writeBatch(out: ByteWriter, batch: Batch): void {
  const encoded = new ByteWriter();
  out.varint(batch.length);
  for (const { run, clear, segment } of batch) {
    out.text(run);
    out.byte((clear ? CLEAR : 0) | (segment ? SEGMENT : 0));
    if (!segment) continue;
    encoded.length = 0;
    writeSegment(encoded, wholeRange(segment));
    out.varint(encoded.length);
    out.raw(encoded.bytes, 0, encoded.length);
  }
}

/** A change whose segment is decoded when it is first used. */
class LoggedChange implements RunChange {
  private decoded: Segment | undefined;

  constructor(
    readonly run: string,
    readonly clear: boolean,
    private readonly encoded: Uint8Array,
  ) {}

  get segment(): Segment {
    return (this.decoded ??= readSegment(new ByteReader(this.encoded)));
  }
}

function decodeEntry(content: Uint8Array, format: number, parts: Parts): LogEntry {
  const reader = new ByteReader(content);
  const [id, first, last, isBulk, count] = Array.from({ length: 5 }, () => reader.varint());
  const nextUid = format > 1 ? reader.varint() : 0;
  const commits = Array.from({ length: count }, (): Commit => {
    const json = reader.text();
    return {
      catalogChange: json ? decodeCatalogChange(format > 1 ? json : `{"predicates":${json}}`, parts) : undefined,
      origin: (format > 1 && reader.text()) || undefined,
      batch: Array.from({ length: reader.varint() }, () => readChange(reader, format)),
    };
  });
  return { id, first, last, nextUid, isBulk: isBulk === 1, commits, bytes: content.length };
}

function readChange(reader: ByteReader, format: number): RunChange {
  const run = reader.text();
  const flags = reader.byte();
  const clear = (flags & CLEAR) !== 0;
  if (!(flags & SEGMENT)) return { run, clear, segment: undefined };
  return format > 1
    ? new LoggedChange(run, clear, reader.lengthPrefixed())
    : { run, clear, segment: readSegment(reader) };
}

export function writeEntry(tx: WriteTransaction, databaseId: number, last: number, content: Uint8Array): void {
  putRecords(tx, 'log', last * KEYS_PER_COMMIT, encodeEnvelope(content, seedOf(databaseId, 0)));
}

/** The records of the entries that end after commit `after`. Checkpoints keep them few. */
export function readLog(tx: ReadTransaction, after: number): Promise<Uint8Array[]> {
  return tx.values('log', (after + 1) * KEYS_PER_COMMIT, Number.MAX_SAFE_INTEGER);
}

/** The last commit of every entry that ends after commit `after` and has a record left, whether or not it can be read. */
export async function listLog(tx: ReadTransaction, after: number): Promise<number[]> {
  const keys = await tx.keys('log', (after + 1) * KEYS_PER_COMMIT, Number.MAX_SAFE_INTEGER);
  return [...new Set(keys.map((key) => Math.floor(key / KEYS_PER_COMMIT)))];
}

/** The records of the one entry that ends with commit `last`. */
export function readEntry(tx: ReadTransaction, last: number): Promise<Uint8Array[]> {
  return tx.values('log', last * KEYS_PER_COMMIT, (last + 1) * KEYS_PER_COMMIT - 1);
}

export function decodeLog(records: readonly Uint8Array[], databaseId: number, parts: Parts): LogEntry[] {
  const entries: LogEntry[] = [];
  for (let at = 0; at < records.length;) {
    const entryRecords = records.slice(at, (at += declaredRecordCount(records[at])));
    const content = decodeEnvelope(entryRecords, seedOf(databaseId, 0), 'a record of the log');
    entries.push(decodeEntry(content, formatOf(entryRecords[0]), parts));
  }
  return entries;
}

export function deleteLogThrough(tx: WriteTransaction, commit: number): void {
  tx.delete('log', 0, (commit + 1) * KEYS_PER_COMMIT - 1);
}
