/** In a burst of commits, other tabs are told this often. A message costs a tenth of what a commit does. */
const QUIET_MS = 16;

/** Tells the other tabs that something was committed. It is only a hint: nothing is wrong if a message never arrives. */
export class Peers {
  private channel: BroadcastChannel | undefined;
  private quiet: ReturnType<typeof setTimeout> | undefined;
  private hasNews = false;

  constructor(
    private readonly name: string,
    private readonly onNews: () => void,
  ) {}

  connect(): void {
    if (this.channel || typeof BroadcastChannel === 'undefined') return;
    this.channel = new BroadcastChannel(this.name);
    this.channel.addEventListener('message', this.onNews);
  }

  announce(): void {
    this.hasNews = true;
    if (this.quiet !== undefined) return;
    this.send();
    // A page that has been put away may never run another timer.
    if (!this.channel) return;
    this.quiet = setTimeout(() => {
      this.quiet = undefined;
      if (this.hasNews) this.announce();
    }, QUIET_MS);
  }

  /** A page that has been put away may never hear how a write ends, so it tells the others when the write starts. */
  announceIfDisconnected(): void {
    if (!this.channel) this.announce();
  }

  disconnect(): void {
    if (this.hasNews) this.send();
    clearTimeout(this.quiet);
    this.channel?.close();
    this.channel = this.quiet = undefined;
  }

  private send(): void {
    this.hasNews = false;
    if (this.channel) return this.channel.postMessage(null);
    if (typeof BroadcastChannel === 'undefined') return;
    // A write can finish after the page is put away. A channel left open would cost it the back/forward cache.
    const channel = new BroadcastChannel(this.name);
    channel.postMessage(null);
    channel.close();
  }
}
