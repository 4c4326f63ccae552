// The three documents in the `meta` table. Each is a blob (storage/envelope.ts) whose checksum is seeded with its key.
//
//   key 0         head       JSON of `Head`
//   from 2^20     manifest   see manifest.ts
//   from 2^21     ledger     JSON of `Ledger`, in lease-table.ts

import { ByteWriter, decodeUtf8 } from '../base/bytes.js';
import { FORMAT_VERSION, formatTooNew, putRecords, seal, unseal } from '../storage/envelope.js';
import type { Reading, Writing } from '../storage/store.js';

const HEAD_KEY = 0;
const DOCUMENT_KEYS = 2 ** 20;
export const MANIFEST_KEY = DOCUMENT_KEYS;
export const LEDGER_KEY = 2 * DOCUMENT_KEYS;

/** The uids `next..ceiling`, the last excluded, which nothing has ever used. */
export interface FreeUids {
  readonly next: number;
  readonly ceiling: number;
}

/** Where the database stands. Every write transaction reads it first. */
export interface Head {
  /** Random, so that a database that was cleared and made again is not taken for the old one. */
  readonly id: number;
  readonly commit: number;
  /** Counts the manifests. */
  readonly generation: number;
  readonly uids: FreeUids;
  /** A writer that has lost too often goes next. The others wait for it, but only `until` a time soon to come. */
  readonly turn?: { readonly owner: number; readonly until: number } | undefined;
}

export async function readHead(reading: Reading): Promise<Head | undefined> {
  const record = await reading.get('meta', HEAD_KEY);
  // A later format may seal its head differently, so its first byte is all that can be relied on.
  if (record && record[0] > FORMAT_VERSION) throw formatTooNew(`storage format ${record[0]}`);
  return record && (fromJson(unseal([record], HEAD_KEY, 'the head record')) as Head);
}

export function writeHead(writing: Writing, head: Head): void {
  putRecords(writing, 'meta', HEAD_KEY, seal(toJson(head), HEAD_KEY));
}

export async function readDocument(reading: Reading, key: number, what: string): Promise<Uint8Array> {
  return unseal(await reading.values('meta', key, key + DOCUMENT_KEYS - 1), key, what);
}

export function writeDocument(writing: Writing, key: number, content: Uint8Array): void {
  writing.delete('meta', key, key + DOCUMENT_KEYS - 1);
  putRecords(writing, 'meta', key, seal(content, key));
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

/** The checksum seed of the blob under `key` in the log or among the blocks. */
export function seedOf(databaseId: number, key: number): number {
  return databaseId ^ key ^ (key / 2 ** 32);
}
