import type { ServerLimits } from '../limits.js';
import type { RequestContext } from './endpoint.js';
import { tooBusy } from './refusal.js';

/** Counts the polls that are waiting, and ends each when its time is up. */
export class LongPolls {
  private total = 0;
  private bytes = 0;
  private readonly byUser = new Map<string, number>();

  constructor(private readonly limits: ServerLimits) {}

  /** `waitForNews` has to resolve when its signal fires. */
  async wait(
    user: string,
    waitForNews: (signal: AbortSignal) => Promise<void>,
    { bytes, signal }: RequestContext,
  ): Promise<void> {
    const { polls, pollsPerUser, pollMs, bufferedBytes } = this.limits;
    signal.throwIfAborted();
    if (this.total >= polls) throw tooBusy('Too many polls are open', 'polls', polls);
    if ((this.byUser.get(user) ?? 0) >= pollsPerUser)
      throw tooBusy('This user has too many polls open', 'pollsPerUser', pollsPerUser);
    // A poll keeps its body while it waits. The other half is for the pushes that it is waiting for.
    if (this.bytes + bytes > bufferedBytes / 2)
      throw tooBusy('The open polls are too large', 'bufferedBytes', bufferedBytes);
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(), pollMs);
    signal.addEventListener('abort', () => over.abort());
    this.count(user, bytes, 1);
    try {
      await waitForNews(over.signal);
    } finally {
      this.count(user, bytes, -1);
      clearTimeout(timer);
    }
    signal.throwIfAborted();
  }

  private count(user: string, bytes: number, change: 1 | -1): void {
    const count = (this.byUser.get(user) ?? 0) + change;
    if (count) this.byUser.set(user, count);
    else this.byUser.delete(user);
    this.total += change;
    this.bytes += change * bytes;
  }
}
