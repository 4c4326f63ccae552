import { GraphError } from '../base/errors.js';
import type { FreeUids } from './meta.js';

/** The new uids of an open transaction, which its callback has seen and which so cannot be changed at commit. */
export interface TentativeUids {
  readonly uids: number[];
  /** Set when someone else turns out to have used one of them. */
  conflicted: boolean;
}

/**
 * Gives out uids in this tab. It runs ahead of the head record, and each commit stores where it has got to; a commit
 * whose uids another tab took meanwhile is executed again.
 */
export class UidAllocator {
  readonly tentative = new Set<TentativeUids>();
  private next: number;
  private ceiling: number;

  constructor(private lastStored: FreeUids) {
    this.next = lastStored.next;
    this.ceiling = lastStored.ceiling;
  }

  get free(): FreeUids {
    return { next: this.next, ceiling: this.ceiling };
  }

  /** The first of `count` new uids in a row. */
  allocate(count = 1): number {
    if (this.next + count > this.ceiling) {
      const advice = 'Export the data and import it into a new database, which numbers the nodes afresh.';
      throw new GraphError('limit-exceeded', `No uids are left for new nodes. ${advice}`);
    }
    this.next += count;
    return this.next - count;
  }

  /** Notes a uid that a write chose itself. It splits the free uids in two, and the larger part stays free. */
  markUsed(uid: number, by?: TentativeUids): void {
    if (uid >= this.next && uid < this.ceiling) {
      if (uid - this.next < this.ceiling - uid) this.next = uid + 1;
      else this.ceiling = uid;
    }
    if (!this.tentative.size) return;
    for (const other of this.tentative)
      if (other !== by && uid >= other.uids[0]) other.conflicted ||= other.uids.includes(uid);
  }

  /** Notes all the uids that a write chose by the highest of them. False when they have to be named one by one. */
  markUsedUpTo(highest: number): boolean {
    if (this.tentative.size || highest - this.next >= this.ceiling - highest) return false;
    this.markUsed(highest);
    return true;
  }

  /** This tab has stored `free`. */
  onStored(free: FreeUids): void {
    this.lastStored = free;
  }

  /** The head holds `free`, perhaps from another tab. */
  onObserved(free: FreeUids): void {
    const { lastStored } = this;
    const taken = (uid: number) =>
      (uid >= lastStored.next && uid < free.next) || (uid >= free.ceiling && uid < lastStored.ceiling);
    for (const tentative of this.tentative) tentative.conflicted ||= tentative.uids.some(taken);
    this.next = Math.max(this.next, free.next);
    this.ceiling = Math.min(this.ceiling, free.ceiling);
    // The two tabs kept different sides of a split.
    if (this.next >= this.ceiling) this.reset(free);
    this.lastStored = free;
  }

  reset(free: FreeUids): void {
    for (const tentative of this.tentative) tentative.conflicted ||= tentative.uids.length > 0;
    ({ next: this.next, ceiling: this.ceiling } = this.lastStored = free);
  }
}
