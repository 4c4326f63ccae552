// The lease table says who needs which blocks. A record in the `blocks` table belongs to the manifest and its log, to a
// job that has a lease here, or to a retired list here. A record moves from one owner to the next within one transaction.

import { unlessCorrupt } from '../storage/envelope.js';
import type { ReadTransaction, WriteTransaction } from '../storage/store.js';
import { fromJson, LEASE_TABLE_KEY, readMeta, toJson, writeMeta } from './meta.js';

/** Job n writes under the keys from n × this. Job numbers are never used twice, so neither are block ids. */
const KEYS_PER_JOB = 2 ** 22;

/** A rebuilt table skips between this many job numbers and twice as many, since open tabs may have cached their blocks. */
const JOBS_SKIPPED = 2 ** 18;
/**
 * One transaction deletes at most this many retired records, so that no write waits long behind it. Deleting a record
 * costs as much as storing it, since Chromium copies it in order to roll back.
 */
const MAX_DELETES = 24;

/** A tab's hold on the blocks of one manifest and all later ones, and perhaps on a job's staged blocks. */
export interface LeaseRecord {
  readonly id: number;
  readonly generation: number;
  readonly job?: number | undefined;
  /** Set for a change feed, which needs every commit after this one to be in the log. */
  readonly commit?: number | undefined;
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

/** Blobs that are stored under a lease, until a commit takes them over. */
export interface StagedBlobs {
  /** Runs in the commit's transaction. It ends the lease, and deletes the records whose keys the commit has not `used`. */
  handOver(tx: WriteTransaction, leaseTable: LeaseTable, used: ReadonlySet<number>): void;
}

/**
 * A damaged table is replaced by an empty one, since it holds none of the user's data. Running jobs then start again,
 * and the blocks that it listed are orphans until the database is compacted. The transaction needs `blocks` too.
 */
export async function readLeaseTable(tx: ReadTransaction): Promise<LeaseTable> {
  const stored = await unlessCorrupt(() => readMeta(tx, LEASE_TABLE_KEY, 'the lease table'));
  if (stored) return fromJson(stored.content) as LeaseTable;
  const lastJob = jobOfKey((await tx.keys('blocks', 0, Number.MAX_SAFE_INTEGER)).at(-1) ?? 0);
  return { nextJob: lastJob + Math.ceil((1 + Math.random()) * JOBS_SKIPPED), claims: [], retired: [] };
}

/** `format` is the head's. A read-only handle takes leases too, and must leave an older database readable to its release. */
export function writeLeaseTable(tx: WriteTransaction, leaseTable: LeaseTable, format: number): void {
  writeMeta(tx, LEASE_TABLE_KEY, toJson(leaseTable), format);
}

export function jobOfKey(key: number): number {
  return Math.floor(key / KEYS_PER_JOB);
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

/** The retired lists that nobody reads any more, given the oldest manifest that this tab reads. */
export function deletableLists({ claims, retired }: LeaseTable, oldestRead: number): LeaseTable['retired'] {
  const oldest = Math.min(oldestRead, ...claims.map((lease) => lease.generation));
  return retired.filter(({ generation }) => generation <= oldest);
}

/** Deletes some of the retired blocks that nobody reads any more. Returns true if there are more. */
export function deleteRetired(tx: WriteTransaction, leaseTable: LeaseTable, oldestRead: number): boolean {
  const lists = deletableLists(leaseTable, oldestRead);
  let room = MAX_DELETES;
  for (const { keys } of lists) {
    for (let range; room > 0 && (range = keys.pop());) {
      const [first, last] = range;
      const from = Math.max(first, last - room + 1);
      tx.delete('blocks', from, last);
      if (from > first) keys.push([first, from - 1]);
      room -= last - from + 1;
    }
  }
  leaseTable.retired = leaseTable.retired.filter(({ keys }) => keys.length);
  return lists.some(({ keys }) => keys.length);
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
