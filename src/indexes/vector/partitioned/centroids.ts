import type { IndexCacheEntry } from '../../../posting/cache.js';
import type { Index } from '../../contract.js';
import type { CacheSlot } from '../cache-slot.js';
import type { VectorHeader } from '../header.js';
import { PointList } from '../point-list.js';
import { Arena } from '../arena.js';
import { readClusters, type Cluster } from './layout.js';

/** The centroids in memory. Members are read from their blocks each time. */
export class Centroids implements IndexCacheEntry {
  /** The state that `clusters` is true of, or 0 while they are changing. */
  stamp = 0;
  /** In ascending id. */
  clusters: readonly Cluster[] = [];
  readonly points: PointList;
  /** The memory that k-means works in. */
  readonly trial: PointList;

  /** The cached centroids, brought to the state of `header`. */
  static async of(cacheSlot: CacheSlot<Centroids>, index: Index, header: VectorHeader): Promise<Centroids> {
    let { cached } = cacheSlot;
    if (cached?.arena.dimensions !== header.dimensions) {
      cached = cacheSlot.cached = new Centroids(await Arena.create(header.dimensions));
    }
    if (!header.stamp || cached.stamp !== header.stamp) {
      cached.replace(header.stamp ? await readClusters(index) : []);
      cached.stamp = header.stamp;
    }
    return cached;
  }

  private constructor(readonly arena: Arena) {
    this.points = new PointList(arena);
    this.trial = new PointList(arena);
  }

  get bytes(): number {
    return this.arena.size + this.clusters.length * (200 + this.arena.dimensions);
  }

  replace(clusters: readonly Cluster[]): void {
    this.stamp = 0;
    this.clusters = clusters;
    this.points.assign(clusters.map((cluster) => cluster.centroid));
  }
}
