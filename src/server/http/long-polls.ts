import type { ServerLimits } from '../limits.js';
import { tooBusy } from './refusal.js';

/** Counts the polls that are waiting, and ends each when its time is up. */
export class LongPolls {
  private total = 0;
  private readonly byUser = new Map<string, number>();

  constructor(private readonly limits: ServerLimits) {}

  /** `waitForNews` has to resolve when its signal fires. */
  async wait(user: string, waitForNews: (signal: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { polls, pollsPerUser, pollMs } = this.limits;
    signal.throwIfAborted();
    if (this.total >= polls) throw tooBusy('Too many polls are open', 'polls', polls);
    if ((this.byUser.get(user) ?? 0) >= pollsPerUser)
      throw tooBusy('This user has too many polls open', 'pollsPerUser', pollsPerUser);
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(), pollMs);
    signal.addEventListener('abort', () => over.abort());
    this.count(user, 1);
    try {
      await waitForNews(over.signal);
    } finally {
      this.count(user, -1);
      clearTimeout(timer);
    }
    signal.throwIfAborted();
  }

  private count(user: string, change: number): void {
    const count = (this.byUser.get(user) ?? 0) + change;
    if (count) this.byUser.set(user, count);
    else this.byUser.delete(user);
    this.total += change;
  }
}
