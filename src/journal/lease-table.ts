// The lease table says who needs which blocks. A record in the `blocks` table belongs to the manifest, to a job that has
// a lease here, or to a retired list here. A record moves from one owner to the next within one transaction.

import type { ReadTransaction, WriteTransaction } from '../storage/store.js';
import { fromJson, LEASE_TABLE_KEY, readMeta, toJson, writeMeta } from './meta.js';

/** Job n writes under the keys from n × this. Job numbers are never used twice, so neither are block ids. */
export const KEYS_PER_JOB = 2 ** 22;

/** A tab's hold on the blocks of one manifest and all later ones, and perhaps on a job's staged blocks. */
export interface LeaseRecord {
  readonly id: number;
  readonly generation: number;
  readonly job?: number | undefined;
  /** Milliseconds since 1970. The holder keeps moving it. */
  expires: number;
  /** Whether the holder also has a Web Lock, whose absence shows at once that it is gone. */
  readonly locked: boolean;
}

/** The keys `from..to`, both included. */
export type IdRange = [from: number, to: number];

export interface LeaseTable {
  nextJob: number;
  /** The leases. The key keeps the name that it is stored under. */
  claims: LeaseRecord[];
  /** Blocks that manifest `generation` was the first to do without, kept while someone reads an earlier one. */
  retired: { readonly generation: number; keys: IdRange[] }[];
}

export async function readLeaseTable(tx: ReadTransaction): Promise<LeaseTable> {
  return fromJson(await readMeta(tx, LEASE_TABLE_KEY, 'the lease table')) as LeaseTable;
}

export function writeLeaseTable(tx: WriteTransaction, leaseTable: LeaseTable): void {
  writeMeta(tx, LEASE_TABLE_KEY, toJson(leaseTable));
}

export function jobKeys(job: number): IdRange {
  return [job * KEYS_PER_JOB, (job + 1) * KEYS_PER_JOB - 1];
}

/** Removes leases, and with them whatever their jobs had staged. */
export function revokeLeases(
  tx: WriteTransaction,
  leaseTable: LeaseTable,
  shouldRevoke: (lease: LeaseRecord) => boolean,
): void {
  for (const lease of leaseTable.claims.filter(shouldRevoke)) {
    if (lease.job !== undefined) tx.delete('blocks', ...jobKeys(lease.job));
    leaseTable.claims.splice(leaseTable.claims.indexOf(lease), 1);
  }
}

/** The oldest manifest that is still read, given the oldest that this tab reads. */
export function oldestNeeded(leaseTable: LeaseTable, oldestRead: number): number {
  return Math.min(oldestRead, ...leaseTable.claims.map((lease) => lease.generation));
}

/** Deletes the retired blocks that nobody reads any more. */
export function deleteRetired(tx: WriteTransaction, leaseTable: LeaseTable, oldestRead: number): void {
  const oldest = oldestNeeded(leaseTable, oldestRead);
  for (const { generation, keys } of leaseTable.retired) {
    if (generation <= oldest) for (const range of keys) tx.delete('blocks', ...range);
  }
  leaseTable.retired = leaseTable.retired.filter(({ generation, keys }) => generation > oldest && keys.length);
}

export function toRanges(keys: Iterable<number>): IdRange[] {
  const ranges: IdRange[] = [];
  for (const key of Float64Array.from(keys).sort()) {
    const last = ranges.at(-1);
    if (last && key <= last[1] + 1) last[1] = key;
    else ranges.push([key, key]);
  }
  return ranges;
}

export function keysIn(ranges: readonly IdRange[]): number[] {
  return ranges.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, i) => from + i));
}
