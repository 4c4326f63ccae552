/** A handle's entries together hold about this many nodes at most, which is some tens of megabytes. */
const MAX_NODES = 100_000;
/** An entry's key and bookkeeping weigh about as much as this many nodes. */
const ENTRY_NODES = 25;

interface Entries<Value> {
  /** The one that was set last comes last. */
  readonly byKey: Map<string, { value: Value; nodes: number }>;
  nodes: number;
}

/** What the hooks remember for a component that mounts again. Handles share nothing, and the oldest entries go first. */
export class RecentValues<Value> {
  readonly #byHandle = new WeakMap<object, Entries<Value>>();

  get(db: object, key: string): Value | undefined {
    return this.#byHandle.get(db)?.byKey.get(key)?.value;
  }

  set(db: object, key: string, value: Value, size = 0): void {
    const entries: Entries<Value> = this.#byHandle.get(db) ?? { byKey: new Map(), nodes: 0 };
    this.#byHandle.set(db, entries);
    const { byKey } = entries;
    const nodes = size + ENTRY_NODES;
    entries.nodes += nodes - (byKey.get(key)?.nodes ?? 0);
    byKey.delete(key);
    byKey.set(key, { value, nodes });
    for (const [oldest, entry] of byKey) {
      if (entries.nodes <= MAX_NODES) break;
      byKey.delete(oldest);
      entries.nodes -= entry.nodes;
    }
  }
}
