// How any content is stored: sealed, then cut into records under consecutive keys.
//
//   sealed := version:byte length:u32 content:byte{length} checksum:u32
//
// The checksum is XXH32 of all that precedes it. Its seed ties the bytes to their place, so that a record which turns
// up under another key, or in another database, fails the check too.

import { ByteReader, ByteWriter, concatBytes } from '../base/bytes.js';
import { GraphError } from '../base/errors.js';
import { checksum } from './checksum.js';
import type { Bytes, Reading, Table, Writing } from './store.js';

/** The version of everything stored. A database that has a higher one is refused. */
export const FORMAT_VERSION = 1;

/** Just under the size at which Chromium moves a value into a side file. */
const RECORD_BYTES = 60_000;
const HEADER_BYTES = 5;
const SEAL_BYTES = HEADER_BYTES + 4;

/** Content of `size` bytes whose first record is under the key `id`. */
export interface BlobRef {
  readonly id: number;
  readonly size: number;
}

export function recordCount(size: number): number {
  return Math.ceil((size + SEAL_BYTES) / RECORD_BYTES);
}

export function lastKey({ id, size }: BlobRef): number {
  return id + recordCount(size) - 1;
}

export function seal(content: Uint8Array, seed: number): Bytes[] {
  const bytes = new Uint8Array(content.length + SEAL_BYTES);
  const out = new ByteWriter(0);
  out.bytes = bytes;
  out.byte(FORMAT_VERSION);
  out.u32(content.length);
  out.raw(content);
  out.u32(checksum(bytes, out.length, seed));
  if (bytes.length <= RECORD_BYTES) return [bytes];
  return Array.from({ length: recordCount(content.length) }, (_, i) =>
    bytes.slice(i * RECORD_BYTES, (i + 1) * RECORD_BYTES),
  );
}

/** How many records the blob that starts with this one claims to have. */
export function recordsOf(first: Uint8Array): number {
  return first.length < SEAL_BYTES ? 1 : recordCount(new ByteReader(first, 1).u32());
}

/** The content, as a view. `what` names it in the error. */
export function unseal(records: readonly (Uint8Array | undefined)[], seed: number, what: string): Uint8Array {
  const present = records.filter((record) => record !== undefined);
  if (!present.length || present.length < records.length) throw corrupt(`${what} is missing`);
  const bytes = concatBytes(present);
  const end = bytes.length - 4;
  if (end < HEADER_BYTES || new ByteReader(bytes, end).u32() !== checksum(bytes, end, seed)) {
    throw corrupt(`${what} fails its checksum`);
  }
  if (bytes[0] > FORMAT_VERSION) throw formatTooNew(`storage format ${bytes[0]}`);
  return bytes.subarray(HEADER_BYTES, end);
}

/** The content of records that are known to be good. */
export function contentOf(records: readonly Uint8Array[]): Uint8Array {
  return concatBytes(records).subarray(HEADER_BYTES, -4);
}

export function putRecords(writing: Writing, table: Table, key: number, records: readonly Bytes[]): void {
  for (const [i, record] of records.entries()) writing.put(table, key + i, record);
}

export function getRecords(reading: Reading, table: Table, ref: BlobRef): Promise<(Uint8Array | undefined)[]> {
  return Promise.all(Array.from({ length: recordCount(ref.size) }, (_, i) => reading.get(table, ref.id + i)));
}

export function corrupt(problem: string, cause?: unknown): GraphError {
  const advice = 'db.check() lists the damage; db.reindex() mends an index, and anything else needs a backup.';
  return new GraphError('corrupt', `Stored data is damaged: ${problem}. ${advice}`, { cause });
}

export function formatTooNew(what: string): GraphError {
  const message = `The database has ${what}, from a newer release of pocketgraph. It was left untouched; update the app.`;
  return new GraphError('format-too-new', message);
}
