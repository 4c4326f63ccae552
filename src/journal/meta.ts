// The values in the `meta` table. Each is in an envelope (storage/envelope.ts) whose checksum is seeded with its key.
//
//   key 0           head                 JSON of `Head`, without its `format`
//   from 2^20       manifest             see manifest.ts
//   from 2 × 2^20   lease table          JSON of `LeaseTable`, in lease-table.ts
//   from 3 × 2^20   copy of the manifest since format 2

import { ByteWriter, decodeUtf8 } from '../base/bytes.js';
import { decodeEnvelope, encodeEnvelope, formatOf, putRecords } from '../storage/envelope.js';
import type { ReadTransaction, WriteTransaction } from '../storage/store.js';

const HEAD_KEY = 0;
const KEYS_PER_META_VALUE = 2 ** 20;
export const MANIFEST_KEYS = [KEYS_PER_META_VALUE, 3 * KEYS_PER_META_VALUE];
export const LEASE_TABLE_KEY = 2 * KEYS_PER_META_VALUE;

/** The uids `next..ceiling`, the last excluded, which nothing has ever used. */
export interface FreeUids {
  readonly next: number;
  readonly ceiling: number;
}

/** Where the database stands. Every write transaction reads it first. */
export interface Head {
  /** The format of the database, which is that of the head's envelope. Older code stops at this byte. */
  readonly format: number;
  /** Random, so that a database that was cleared and made again is not taken for the old one. */
  readonly id: number;
  readonly commit: number;
  /** Counts the manifests. */
  readonly generation: number;
  readonly uids: FreeUids;
  /** The tab that has writer priority, and the time at which that lapses. The key keeps its stored name. */
  readonly turn?: { readonly owner: number; readonly until: number } | undefined;
}

/** How long writer priority lasts unless it is renewed. */
export const PRIORITY_MS = 900;

/** True if another tab has writer priority. */
export function mustWait({ turn: priority }: Head, owner: number): boolean {
  if (!priority || priority.owner === owner) return false;
  // More time left than was ever given means that the clock was set back.
  const left = priority.until - Date.now();
  return left > 0 && left <= PRIORITY_MS;
}

export async function readHead(tx: ReadTransaction): Promise<Head | undefined> {
  const record = await tx.get('meta', HEAD_KEY);
  if (!record) return undefined;
  const stored = fromJson(decodeEnvelope([record], HEAD_KEY, 'the head record')) as Omit<Head, 'format'>;
  return { ...stored, format: formatOf(record) };
}

export function writeHead(tx: WriteTransaction, { format, ...stored }: Head): void {
  putRecords(tx, 'meta', HEAD_KEY, encodeEnvelope(toJson(stored), HEAD_KEY, format));
}

export async function readMeta(tx: ReadTransaction, key: number, what: string) {
  const records = await tx.values('meta', key, key + KEYS_PER_META_VALUE - 1);
  return { content: decodeEnvelope(records, key, what), format: formatOf(records[0]) };
}

export function writeMeta(tx: WriteTransaction, key: number, content: Uint8Array, format?: number): void {
  tx.delete('meta', key, key + KEYS_PER_META_VALUE - 1);
  putRecords(tx, 'meta', key, encodeEnvelope(content, key, format));
}

export function toJson(value: unknown): Uint8Array {
  const out = new ByteWriter();
  out.utf8(JSON.stringify(value));
  return out.bytes.subarray(0, out.length);
}

export function fromJson(bytes: Uint8Array): unknown {
  return JSON.parse(decodeUtf8(bytes));
}

/** A whole number of 52 random bits, above zero. */
export function randomId(): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return (high >>> 12) * 2 ** 32 + low || 1;
}

/** The checksum seed of the envelope under `key` in the log or among the blocks. */
export function seedOf(databaseId: number, key: number): number {
  return databaseId ^ key ^ (key / 2 ** 32);
}
