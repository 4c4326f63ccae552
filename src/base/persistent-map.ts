/** A layer joins the one below it unless that is this many times larger, so a map has only a handful of layers. */
const LAYER_RATIO = 8;
/** Copying this many entries costs less than looking through one more layer on every read. */
const SMALL_LAYER = 32;

/**
 * A map that never changes. `with` makes a new one that shares most of its entries, at an amortised logarithmic cost,
 * where copying a `Map` for each of n changes would be quadratic. Keys keep the order in which they first came.
 */
export class PersistentMap<K, V extends object> {
  /** Oldest first. An entry hides those with its key in older layers. */
  private constructor(private layers: readonly ReadonlyMap<K, V>[]) {}

  static of<K, V extends object>(entries: Iterable<readonly [K, V]> = []): PersistentMap<K, V> {
    return new PersistentMap([new Map(entries)]);
  }

  get(key: K): V | undefined {
    const { layers } = this;
    let value;
    for (let at = layers.length - 1; at >= 0 && !value; at--) value = layers[at].get(key);
    return value;
  }

  has(key: K): boolean {
    return this.get(key) !== undefined;
  }

  with(changes: ReadonlyMap<K, V>): PersistentMap<K, V> {
    const { layers } = this;
    let kept = layers.length;
    for (let size = changes.size; kept > 0 && layers[kept - 1].size < Math.max(SMALL_LAYER, size * LAYER_RATIO);) {
      size += layers[--kept].size;
    }
    return new PersistentMap([...layers.slice(0, kept), merged([...layers.slice(kept), changes])]);
  }

  /**
   * The values that are not the same object in `earlier`, and the keys that only `earlier` has. The layers that the two
   * share are not looked through.
   */
  differenceFrom(earlier: PersistentMap<K, V>): { changed: V[]; removed: K[] } {
    const firstOwn = this.layers.findIndex((layer, at) => layer !== earlier.layers[at]);
    const shared = firstOwn < 0 ? this.layers.length : firstOwn;
    const changed: V[] = [];
    const removed: K[] = [];
    for (const key of merged([...this.layers.slice(shared), ...earlier.layers.slice(shared)]).keys()) {
      const value = this.get(key);
      if (!value) removed.push(key);
      else if (value !== earlier.get(key)) changed.push(value);
    }
    return { changed, removed };
  }

  keys(): Iterable<K> {
    return this.whole().keys();
  }

  values(): Iterable<V> {
    return this.whole().values();
  }

  [Symbol.iterator](): Iterator<[K, V]> {
    return this.whole().entries();
  }

  /** Going through the entries costs as much as merging them, so the merged layer is kept for later reads. */
  private whole(): ReadonlyMap<K, V> {
    if (this.layers.length > 1) this.layers = [merged(this.layers)];
    return this.layers[0];
  }
}

function merged<K, V>(layers: readonly ReadonlyMap<K, V>[]): Map<K, V> {
  const map = new Map<K, V>();
  for (const layer of layers) for (const [key, value] of layer) map.set(key, value);
  return map;
}
