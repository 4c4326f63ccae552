// Decides when a handle talks to its server. Every tab has a loop of its own, and none leads.
//
// Invariants:
// 1. One round runs at a time, under `mutex`. So does storing the answer to a long poll, and what the app asks for.
// 2. Whatever calls for a round sets `isDue` or `isUrgent`, which only the start of a round clears. So no wake-up is lost.
// 3. A long poll stays open during a round, since aborting it would cost a connection for each edit.
// 4. Only a round changes `failure`. A long poll that fails leads to a round, which finds out why.

import { Mutex } from '../../../base/async.js';
import { asGraphError, hasCode, type GraphError } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { SyncState, SyncStatus } from '../../../contract/sync-link.js';
import type { Core } from '../../core.js';
import type { Replica } from '../replica.js';
import type { SyncClient } from './client.js';
import { Exchange } from './exchange.js';
import { Alarm, Backoff } from './timers.js';

const MAX_RETRY_MS = 30_000;
/** Only a deployment ends the state `outdated`, if it is the server that is behind. */
const OUTDATED_RETRY_MS = 60_000;
const MAX_POLL_REST_MS = 10_000;
/** A database that cannot have a long poll asks this often. */
const SHORT_POLL_MS = 1500;
/** A long poll that ends sooner, and without news, was not held by the server. */
const MIN_LONG_POLL_MS = 5000;
/** Another tab gets this long to push its own writes. It may be frozen or closed, or may not sync. */
const OTHER_TAB_MS = 1000;

/** Why a loop may not run. */
type Hold = 'paused' | 'suspended' | 'closed';

/** Somebody who waits for the next whole round. */
interface RoundWaiter {
  resolve(): void;
  reject(error: GraphError): void;
}

export class SyncLoop {
  private readonly exchange: Exchange;
  private readonly waiters = new Set<RoundWaiter>();
  private readonly mutex = new Mutex();
  private readonly holds = new Set<Hold>();
  private failure: GraphError | undefined;
  private progress: SyncStatus['progress'];
  private hasCaughtUp = false;
  /** There is work for a round, which waits while the last one has failed. */
  private isDue = true;
  /** A round is to start even after a failure. */
  private isUrgent = false;
  private isVisible = false;
  private round: AbortController | undefined;
  private poll: AbortController | undefined;
  private readonly retry = new Alarm();
  private readonly pollRest = new Alarm();
  private readonly otherTab = new Alarm();
  private readonly retryBackoff = new Backoff(MAX_RETRY_MS);
  private readonly pollBackoff = new Backoff(MAX_POLL_REST_MS);

  constructor(
    private readonly core: Core,
    private readonly replica: Replica,
    client: SyncClient,
    /** Resolves once the subscribers have the new status. It never fails. */
    private readonly publish: () => Promise<void>,
  ) {
    this.exchange = new Exchange(core, replica, client, (progress) => this.onProgress(progress));
  }

  statusWith(pending: number): SyncStatus {
    const { failure, progress } = this;
    if (this.holds.has('paused')) return { state: 'paused', pending };
    if (failure) return { state: stateAfter(failure), pending, error: failure };
    if (progress) return { state: 'syncing', pending, progress };
    return { state: this.hasCaughtUp && !pending ? 'synced' : 'syncing', pending };
  }

  /** Starts a round. Resolves when one has succeeded, and fails when one fails for another reason than the network. */
  nextRound(task: Task): Promise<void> {
    let waiter: RoundWaiter;
    const ended = new Promise<void>((resolve, reject) => this.waiters.add((waiter = { resolve, reject })));
    this.tryNow();
    return task.race(ended).finally(() => this.waiters.delete(waiter));
  }

  /** A round that is under way ends first. If it succeeds, no write is stuck. */
  async discard(task: Task): Promise<void> {
    await this.mutex.run(async () => (this.failure ?? this.holds.size) && this.exchange.discard(task));
    this.tryNow();
  }

  async reload(task: Task, keep: boolean): Promise<void> {
    this.interrupt();
    await this.mutex.run(() => this.exchange.reload(task, keep)).finally(() => this.tryNow());
  }

  async close(): Promise<void> {
    this.hold('closed');
    (await this.mutex.acquire())();
  }

  hold(reason: Hold): void {
    this.holds.add(reason);
    this.interrupt();
  }

  release(reason: Hold): void {
    if (this.holds.delete(reason)) this.tryNow();
  }

  /** Starts a round as soon as none is running, without waiting for a back-off to end. */
  tryNow(): void {
    this.isUrgent = true;
    this.step();
  }

  /** The browser's news makes the long poll suspect too: it may be on a connection that is dead. */
  onHint(isVisible: boolean): void {
    this.isVisible = isVisible;
    this.poll?.abort();
    this.pollRest.clear();
    this.tryNow();
  }

  /** A write does not cut a back-off short, or typing would flood a server that is down. */
  onOwnWrite(): void {
    this.isDue = true;
    this.step();
  }

  onOtherTabsWrite(hasPending: () => boolean): void {
    if (!this.holds.size) this.otherTab.set(OTHER_TAB_MS, () => hasPending() && this.onOwnWrite());
  }

  /** Another tab has reached the server, or has started a reload. */
  onOtherTabsPull(): void {
    if (hasCode(this.failure, 'network', 'timeout', 'diverged')) this.tryNow();
  }

  /** Aborts the requests under way, and forgets how the last ones went. */
  private interrupt(): void {
    this.round?.abort();
    this.poll?.abort();
    for (const alarm of [this.retry, this.pollRest, this.otherTab]) alarm.clear();
    [this.failure, this.progress, this.hasCaughtUp, this.isDue] = [undefined, undefined, false, true];
  }

  private step(): void {
    if (this.holds.size || this.round) return;
    if (this.isUrgent || (this.isDue && !this.failure)) void this.runRound();
    else if (this.isVisible && !this.failure && !this.poll && !this.pollRest.isSet) void this.runPoll();
  }

  private async runRound(): Promise<void> {
    const { signal } = (this.round = new AbortController());
    const release = await this.mutex.acquire();
    const waiters = [...this.waiters];
    this.isDue = this.isUrgent = false;
    this.retry.clear();
    let failure: GraphError | undefined;
    try {
      if (this.core.journal.refusal) throw this.core.journal.refusal;
      await this.exchange.round(signal);
    } catch (error) {
      failure = asGraphError(error);
    }
    if (signal.aborted) {
      this.isDue = true;
    } else {
      this.endRound(failure);
      await this.publish();
      for (const waiter of waiters) {
        if (!failure) waiter.resolve();
        else if (stateAfter(failure) !== 'offline') waiter.reject(failure);
      }
    }
    this.round = undefined;
    release();
    this.step();
  }

  private endRound(failure: GraphError | undefined): void {
    [this.failure, this.progress, this.hasCaughtUp] = [failure, undefined, !failure];
    if (!failure) return this.retryBackoff.reset();
    this.poll?.abort();
    this.pollRest.clear();
    if (failure.code === 'diverged') return;
    this.retry.set(failure.code === 'outdated' ? OUTDATED_RETRY_MS : this.retryBackoff.next(), () => this.tryNow());
  }

  private onProgress(progress: SyncStatus['progress']): void {
    this.progress = progress;
    // A server that answers again is no longer out of reach. Whether another failure is over shows when the round ends.
    if (this.failure && stateAfter(this.failure) !== 'error') {
      this.failure = undefined;
      this.retryBackoff.reset();
    }
    void this.publish();
  }

  private async runPoll(): Promise<void> {
    const { signal } = (this.poll = new AbortController());
    const start = performance.now();
    try {
      const hadNews = await this.takeNews(signal);
      if (hadNews || performance.now() - start >= MIN_LONG_POLL_MS) this.pollBackoff.reset();
      else if (!signal.aborted) this.pollRest.set(this.pollBackoff.next(), () => this.step());
    } catch (error) {
      if (performance.now() - start >= MIN_LONG_POLL_MS) this.pollBackoff.reset();
      const delay = () => (hasCode(error, 'limit-exceeded') ? SHORT_POLL_MS : this.pollBackoff.next());
      if (!signal.aborted) this.pollRest.set(delay(), () => this.tryNow());
    }
    this.poll = undefined;
    this.step();
  }

  /** Resolves to whether there was any. */
  private async takeNews(signal: AbortSignal): Promise<boolean> {
    const answered = await this.exchange.poll(signal);
    const receive = answered && (() => this.replica.receive(this.core.task(signal), answered.state, answered.page));
    if (!receive || (await this.mutex.run(receive)) === 'more') this.isDue = true;
    return answered !== undefined && !('cursor' in answered.page && answered.page.cursor === answered.state.cursor);
  }
}

function stateAfter({ code }: GraphError): SyncState {
  if (code === 'network' || code === 'timeout') return 'offline';
  return code === 'forbidden' || code === 'outdated' || code === 'diverged' ? code : 'error';
}
