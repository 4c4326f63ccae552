// All content is stored in an envelope, which is cut into records under consecutive keys.
//
//   envelope := format:byte length:u32 content:byte{length} checksum:u32
//
// The checksum is XXH32 of all that precedes it. Its seed ties the bytes to their place, so that a record which turns
// up under another key, or in another database, fails the check too. Every format keeps this layout, so that a newer
// format is never mistaken for damage, nor damage for a newer format.

import { ByteReader, ByteWriter, concatBytes } from '../base/bytes.js';
import { GraphError, hasCode } from '../base/errors.js';
import { checksum } from './checksum.js';
import type { Bytes, ReadTransaction, TableName, WriteTransaction } from './store.js';

/** The format that this code writes. It reads every lower one, and refuses a higher one. */
export const FORMAT_VERSION = 2;

/** Just under the size at which Chromium moves a value into a side file. */
const RECORD_BYTES = 60_000;
const HEADER_BYTES = 5;
const OVERHEAD_BYTES = HEADER_BYTES + 4;
/** The most content that fits in one record. */
export const RECORD_CONTENT_BYTES = RECORD_BYTES - OVERHEAD_BYTES;

/** Content of `size` bytes whose first record is under the key `id`. */
export interface BlockRef {
  readonly id: number;
  readonly size: number;
}

export function recordCount(size: number): number {
  return Math.ceil((size + OVERHEAD_BYTES) / RECORD_BYTES);
}

export function lastKey({ id, size }: BlockRef): number {
  return id + recordCount(size) - 1;
}

export function encodeEnvelope(content: Uint8Array, seed: number, format = FORMAT_VERSION): Bytes[] {
  const bytes = new Uint8Array(content.length + OVERHEAD_BYTES);
  const out = new ByteWriter(0);
  out.bytes = bytes;
  out.byte(format);
  out.u32(content.length);
  out.raw(content);
  out.u32(checksum(bytes, out.length, seed));
  if (bytes.length <= RECORD_BYTES) return [bytes];
  return Array.from({ length: recordCount(content.length) }, (_, i) =>
    bytes.slice(i * RECORD_BYTES, (i + 1) * RECORD_BYTES),
  );
}

/** The number of records in an envelope, according to the length in its first record. */
export function declaredRecordCount(first: Uint8Array): number {
  return first.length < OVERHEAD_BYTES ? 1 : recordCount(new ByteReader(first, 1).u32());
}

/** Checks an envelope, and returns a view of its content. `what` names the content in the error. */
export function decodeEnvelope(records: readonly (Uint8Array | undefined)[], seed: number, what: string): Uint8Array {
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

/** The format of a checked envelope, given its first record. */
export function formatOf(first: Uint8Array): number {
  return first[0];
}

/** The content of records that are known to be good. */
export function envelopeContent(records: readonly Uint8Array[]): Uint8Array {
  return concatBytes(records).subarray(HEADER_BYTES, -4);
}

export function putRecords(tx: WriteTransaction, table: TableName, key: number, records: readonly Bytes[]): void {
  for (const [i, record] of records.entries()) tx.put(table, key + i, record);
}

export function getRecords(tx: ReadTransaction, table: TableName, ref: BlockRef): Promise<(Uint8Array | undefined)[]> {
  return Promise.all(Array.from({ length: recordCount(ref.size) }, (_, i) => tx.get(table, ref.id + i)));
}

export function corrupt(problem: string, cause?: unknown): GraphError {
  const advice = 'rescue(name) saves all that is intact as a backup, and reports what is lost.';
  return new GraphError('corrupt', `Stored data is damaged: ${problem}. ${advice}`, { cause });
}

/** Gives undefined where the work meets damage. */
export async function unlessCorrupt<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (hasCode(error, 'corrupt')) return undefined;
    throw error;
  }
}

export function formatTooNew(what: string): GraphError {
  const message = `The database has ${what}, from a newer release of pocketgraph. It was left untouched; update the app.`;
  return new GraphError('format-too-new', message);
}
