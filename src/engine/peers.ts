/** Tells the other tabs that something was committed. It is only a hint: nothing is wrong if a message never arrives. */
export class Peers {
  private channel: BroadcastChannel | undefined;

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
    this.channel?.postMessage(null);
  }

  disconnect(): void {
    this.channel?.close();
    this.channel = undefined;
  }
}
