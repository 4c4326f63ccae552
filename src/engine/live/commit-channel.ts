/** In a burst of commits, other tabs are told this often. A message costs a tenth of what a commit does. */
const THROTTLE_MS = 16;

/** Tells the other tabs that something was committed. It is only a hint: nothing is wrong if a message never arrives. */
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
  }

  notify(): void {
    this.hasPending = true;
    if (this.throttle !== undefined) return;
    this.send();
    // A page that has been put away may never run another timer.
    if (!this.channel) return;
    this.throttle = setTimeout(() => {
      this.throttle = undefined;
      if (this.hasPending) this.notify();
    }, THROTTLE_MS);
  }

  /** A page that has been put away may never hear how a write ends, so it tells the others when the write starts. */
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
    // A write can finish after the page is put away. A channel left open would cost it the back/forward cache.
    const channel = new BroadcastChannel(this.name);
    channel.postMessage(null);
    channel.close();
  }
}
