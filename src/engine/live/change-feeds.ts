// A feed lists a commit's facts from its log entry and from the blocks that hold the old values. Another tab would delete
// both in its next checkpoint, and would not log a large commit at all. So a tab that has a feed holds a lease, which names
// the last commit that its feeds have listed, and moves it on after each new manifest.

import { Mutex } from '../../base/async.js';
import type { ChangeEvent } from '../../contract/service.js';
import type { Lease } from '../../journal/leases.js';
import type { Generation } from '../../journal/version.js';
import type { Core } from '../core.js';
import { subscribeToChanges, type ChangeFeed } from './change-feed.js';

/** The change feeds of one handle. */
export class ChangeFeeds {
  private readonly feeds = new Set<ChangeFeed>();
  private readonly mutex = new Mutex();
  private lease: Lease | undefined;
  /** The generation that the lease is on. Undefined while no lease is wanted. */
  private leased: Generation | undefined;
  private isSuspended = false;

  constructor(private readonly core: Core) {
    core.journal.installed.add(() => void this.updateLease());
  }

  /** Returns the function that ends the feed. */
  start(listener: (event: ChangeEvent) => void): () => void {
    const feed = subscribeToChanges(this.core, listener);
    this.feeds.add(feed);
    void this.updateLease();
    return () => {
      feed.stop();
      if (this.feeds.delete(feed)) void this.updateLease();
    };
  }

  /** Takes the lease, moves it to the current version, or gives it up. It never fails, but a feed may then have a gap. */
  updateLease(): Promise<void> {
    return this.mutex.run(async () => {
      const { lease: old, core } = this;
      const { current } = core.journal;
      const wanted = this.feeds.size && !this.isSuspended ? current.generation : undefined;
      if (wanted === this.leased) return;
      this.leased = wanted;
      if (old) await this.drained();
      this.lease = wanted && (await core.leases.acquire(current, 'feed').catch(() => undefined));
      // A suspended page may never finish a write, so it leaves its lease for any tab to revoke.
      if (this.isSuspended) old?.detach();
      else await old?.release();
    });
  }

  setSuspended(isSuspended: boolean): Promise<void> {
    this.isSuspended = isSuspended;
    return this.updateLease();
  }

  /** Ends every feed once it has listed the commits so far. */
  async end(): Promise<void> {
    await this.drained();
    for (const feed of this.feeds) feed.stop();
    this.feeds.clear();
    await this.updateLease();
  }

  private async drained(): Promise<void> {
    await Promise.all(Array.from(this.feeds, (feed) => feed.drained()));
  }
}
