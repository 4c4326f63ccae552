import { unref } from '../../base/async.js';

/** In a burst of commits, other tabs are notified this often. A message costs a tenth of what a commit does. */
const THROTTLE_MS = 16;

/** Notifies other tabs of commits. A message is only a hint to catch up, so a lost one does no harm. */
export class CommitChannel {
  private channel: BroadcastChannel | undefined;
  private throttle: ReturnType<typeof setTimeout> | undefined;
  private hasPending = false;

  constructor(
    private readonly name: string,
    private readonly onMessage: () => void,
  ) {}

  connect(): void {
    if (this.channel || typeof BroadcastChannel === 'undefined') return;
    this.channel = new BroadcastChannel(this.name);
    this.channel.addEventListener('message', this.onMessage);
    unref(this.channel);
  }

  notify(): void {
    this.hasPending = true;
    if (this.throttle !== undefined) return;
    this.send();
    // A suspended page may never run another timer.
    if (!this.channel) return;
    this.throttle = setTimeout(() => {
      this.throttle = undefined;
      if (this.hasPending) this.notify();
    }, THROTTLE_MS);
  }

  /** A suspended page may never see its write end, so it notifies the other tabs when the write starts. */
  notifyIfDisconnected(): void {
    if (!this.channel) this.notify();
  }

  disconnect(): void {
    if (this.hasPending) this.send();
    clearTimeout(this.throttle);
    this.channel?.close();
    this.channel = this.throttle = undefined;
  }

  private send(): void {
    this.hasPending = false;
    if (this.channel) return this.channel.postMessage(null);
    if (typeof BroadcastChannel === 'undefined') return;
    // A write can finish after the page is suspended. An open channel would keep it out of the back/forward cache.
    const channel = new BroadcastChannel(this.name);
    channel.postMessage(null);
    channel.close();
  }
}
