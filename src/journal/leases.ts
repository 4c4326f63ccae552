// The lease protocol, which decides when a block may be deleted.
//
// Invariants:
// 1. Every record in the `blocks` table has one owner: the manifest and its log, a job with a lease, or a retired list.
// 2. A retired block is deleted only when no lease, and no reader in the deleting tab, is on a manifest that lists it.
// 3. A job writes only in transactions that find its lease. Revoking the lease deletes all that the job has staged.
// 4. Block ids are never used twice, so a cached block is never wrong.
//
// A short read takes no lease, since that would cost a write. If another tab deletes its blocks, it gets a stale
// snapshot, and starts again under a lease. Any tab revokes a lease that has expired, or whose Web Lock is free. So a
// wrong clock or a frozen tab can make work start again, but cannot damage anything.

import { unref } from '../base/async.js';
import type { WriteTransaction } from '../storage/store.js';
import { staleSnapshot, storageCleared } from './errors.js';
import type { Journal } from './journal.js';
import {
  deletableLists,
  deleteRetired,
  readLeaseTable,
  revokeLeases,
  writeLeaseTable,
  type LeaseRecord,
  type LeaseTable,
} from './lease-table.js';
import { randomId, readHead } from './meta.js';
import type { Version } from './version.js';

/** Longer than the minute by which a background tab's timers can be late. */
const LEASE_MS = 150_000;

/** A stored hold on blocks, which other tabs respect until it is released, expires, or its tab is seen to be gone. */
export class Lease {
  private readonly renewal: ReturnType<typeof setInterval>;

  constructor(
    private readonly leases: LeaseManager,
    private readonly databaseId: number,
    readonly record: LeaseRecord,
    private readonly unlock: (() => void) | undefined,
  ) {
    this.renewal = unref(setInterval(() => void this.write(() => undefined).catch(() => undefined), LEASE_MS / 5));
  }

  /** Writes only if the lease is still in the table, and renews it. */
  write(work: (tx: WriteTransaction) => void): Promise<void> {
    return this.leases.update(this.databaseId, (tx, leaseTable) => {
      this.findIn(leaseTable).expires = Date.now() + LEASE_MS;
      work(tx);
    });
  }

  /** Ends the lease and keeps what was staged under it. The same transaction must give those records a new owner. */
  removeFrom(leaseTable: LeaseTable): void {
    leaseTable.claims.splice(leaseTable.claims.indexOf(this.findIn(leaseTable)), 1);
  }

  private findIn(leaseTable: LeaseTable): LeaseRecord {
    const record = leaseTable.claims.find(({ id }) => id === this.record.id);
    if (record) return record;
    throw staleSnapshot();
  }

  /** Gives up the lease and the blocks staged under it. It never fails, since garbage collection cleans up later. */
  async release(): Promise<void> {
    if (!this.detach()) return;
    await this.leases.revoke(this.databaseId, ({ id }) => id === this.record.id).catch(() => undefined);
  }

  /** Stops renewing a lease whose record is already removed. Returns false if it was detached before. */
  detach(): boolean {
    clearInterval(this.renewal);
    this.unlock?.();
    return this.leases.held.delete(this);
  }
}

/** Holds this tab's leases, and revokes the abandoned leases of other tabs. */
export class LeaseManager {
  readonly held = new Set<Lease>();

  constructor(private readonly journal: Journal) {}

  /** Protects `version` if its blocks are still there, and in any case every version that a later `catchUp` finds. */
  async acquire(version: Version, holder?: 'job' | 'feed'): Promise<Lease> {
    const { databaseId, number: generation } = version.generation;
    const id = randomId();
    const unlock = this.journal.store.spansProcesses ? undefined : await lock(id);
    try {
      const record = await this.update(databaseId, (_, leaseTable) => {
        const earlierAttempt = leaseTable.claims.find((lease) => lease.id === id);
        if (earlierAttempt) return earlierAttempt;
        const commit = holder === 'feed' ? version.commit : undefined;
        const job = holder === 'job' ? leaseTable.nextJob++ : undefined;
        const lease = { id, generation, job, commit, expires: Date.now() + LEASE_MS, locked: unlock !== undefined };
        leaseTable.claims.push(lease);
        return lease;
      });
      const lease = new Lease(this, databaseId, record, unlock);
      this.held.add(lease);
      return lease;
    } catch (error) {
      unlock?.();
      throw error;
    }
  }

  /** Acquires a lease for a reader, which can go on without one when the disk is full. */
  tryAcquire(version: Version): Promise<Lease | undefined> {
    return this.acquire(version).catch(() => undefined);
  }

  /** The last commit that the change feeds of all other tabs have listed. It is `Infinity` if there are none. */
  listedByFeeds({ claims }: LeaseTable): number {
    const mine = new Set([...this.held].map(({ record }) => record.id));
    return Math.min(...claims.map(({ id, commit = Infinity }) => (mine.has(id) ? Infinity : commit)));
  }

  /** Removes the leases of tabs that are gone or silent, and the blocks that nobody needs. */
  async collectGarbage(): Promise<void> {
    const { journal } = this;
    const { databaseId } = journal.current.generation;
    const leaseTable = await journal.store.read(['meta', 'blocks'], async (tx) =>
      (await readHead(tx))?.id === databaseId ? readLeaseTable(tx) : undefined,
    );
    if (!leaseTable) return;
    const mine = new Set([...this.held].map(({ record }) => record.id));
    const others = leaseTable.claims.filter(({ id }) => !mine.has(id));
    // Locks are looked at after the lease table, since a lease's lock is taken before its record is written.
    const locks = others.some(({ locked }) => locked) ? await heldLocks() : undefined;
    const abandoned = others.filter(({ id, locked, expires }) => {
      const left = expires - Date.now();
      return left < 0 || left > 2 * LEASE_MS || (locked && locks?.has(lockName(id)) === false);
    });
    if (!abandoned.length && !deletableLists(leaseTable, journal.oldestRead).length) return;
    await this.revoke(databaseId, (lease) =>
      abandoned.some(({ id, expires }) => id === lease.id && expires === lease.expires),
    );
  }

  /** Removes leases, and deletes the retired blocks that nobody needs then. */
  async revoke(databaseId: number, shouldRevoke: (lease: LeaseRecord) => boolean): Promise<void> {
    const step = (tx: WriteTransaction, leaseTable: LeaseTable) => {
      revokeLeases(tx, leaseTable, shouldRevoke);
      return deleteRetired(tx, leaseTable, this.journal.oldestRead);
    };
    while (await this.update(databaseId, step));
  }

  /** Changes the lease table and the blocks in one transaction. */
  async update<T>(databaseId: number, work: (tx: WriteTransaction, leaseTable: LeaseTable) => T): Promise<T> {
    const { journal } = this;
    const done = await journal.store.write(['meta', 'blocks'], async (tx) => {
      // Both reads start at once, since a busy worker may handle its events only now and then.
      const tableRead = readLeaseTable(tx);
      tableRead.catch(() => undefined);
      const head = await readHead(tx);
      if (head?.id !== databaseId) return undefined;
      const leaseTable = await tableRead;
      const result = work(tx, leaseTable);
      writeLeaseTable(tx, leaseTable, head.format);
      return { result };
    });
    if (done) return done.result;
    await journal.catchUp();
    throw storageCleared();
  }
}

/** The name is the first release's, since its tabs may still hold leases. */
function lockName(id: number): string {
  return `pocketgraph:claim:${id}`;
}

/** Pages on plain http have no Web Locks. */
function lockManager(): LockManager | undefined {
  return typeof navigator === 'undefined' ? undefined : navigator.locks;
}

/** Takes a lock that nobody else wants, only so that its release shows the end of this tab. */
function lock(id: number): Promise<(() => void) | undefined> {
  return new Promise((grant) => {
    const locks = lockManager();
    if (!locks) grant(undefined);
    else locks.request(lockName(id), () => new Promise<void>(grant)).catch(() => grant(undefined));
  });
}

async function heldLocks(): Promise<Set<string | undefined> | undefined> {
  const state = await lockManager()
    ?.query()
    .catch(() => undefined);
  return state?.held && new Set(state.held.map(({ name }) => name));
}
