// Tells a server when another has moved the head of a space. Dgraph has no way to say so, hence one query for them all.

import { Listeners, unref } from '../../base/async.js';
import type { DgraphClient } from './dgraph-client.js';

/** With a catch-up and a reply after it, a long poll still hears of a write within a second. */
const INTERVAL_MS = 300;
const HEADS_PER_QUERY = 1000;

export class HeadWatcher {
  /** By the id of each space's head, who is told the head's point after each look. */
  private readonly watched = new Map<string, { listeners: Listeners<string | undefined>; count: number }>();
  private isRunning = false;

  constructor(private readonly client: DgraphClient) {}

  /** Nothing is asked of Dgraph while nothing is watched. Returns the function that ends the watch. */
  watch(head: string, listener: (point: string | undefined) => void): () => void {
    const entry = this.watched.get(head) ?? { listeners: new Listeners(), count: 0 };
    this.watched.set(head, entry);
    entry.count++;
    const remove = entry.listeners.add(listener);
    if (!this.isRunning) this.schedule();
    let isWatching = true;
    return () => {
      remove();
      if (isWatching && !--entry.count) this.watched.delete(head);
      isWatching = false;
    };
  }

  private schedule(): void {
    this.isRunning = this.watched.size > 0;
    // While Dgraph is down there is no news, and the next request of each device reports that.
    const look = () =>
      this.look()
        .catch(() => {})
        .finally(() => this.schedule());
    if (this.isRunning) unref(setTimeout(look, INTERVAL_MS));
  }

  private async look(): Promise<void> {
    const all = [...this.watched.keys()];
    for (let from = 0; from < all.length; from += HEADS_PER_QUERY) {
      const ids = all.slice(from, from + HEADS_PER_QUERY);
      const { heads } = await this.client.query<{ heads: { id: string; point: string }[] }>(
        `{ heads(func: eq(sync.head, ${JSON.stringify(ids)})) { id: sync.head point: sync.point } }`,
      );
      const points = new Map(heads.map(({ id, point }) => [id, point]));
      for (const id of ids) this.watched.get(id)?.listeners.emit(points.get(id));
    }
  }
}
