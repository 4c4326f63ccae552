import type { IndexCacheEntry } from '../../../posting/cache.js';
import type { Index } from '../../contract.js';
import type { CacheSlot } from '../cache-slot.js';
import type { VectorHeader } from '../header.js';
import { PointList } from '../point-list.js';
import { Space } from '../space.js';
import { readClusters, type Cluster } from './layout.js';

/** The centroids in memory. Members are read from their blocks each time. */
export class Centroids implements IndexCacheEntry {
  /** The state that `clusters` is true of, or 0 while they are changing. */
  stamp = 0;
  /** In ascending id. */
  clusters: readonly Cluster[] = [];
  readonly points: PointList;
  /** Room for k-means to work in. */
  readonly trial: PointList;

  /** The berth's centroids, brought to the state of `header`. */
  static async of(cacheSlot: CacheSlot<Centroids>, index: Index, header: VectorHeader): Promise<Centroids> {
    let { cached } = cacheSlot;
    if (cached?.space.dimensions !== header.dimensions) {
      cached = cacheSlot.cached = new Centroids(await Space.create(header.dimensions));
    }
    if (!header.stamp || cached.stamp !== header.stamp) {
      cached.replace(header.stamp ? await readClusters(index) : []);
      cached.stamp = header.stamp;
    }
    return cached;
  }

  private constructor(readonly space: Space) {
    this.points = new PointList(space);
    this.trial = new PointList(space);
  }

  get bytes(): number {
    return this.space.size + this.clusters.length * (200 + this.space.dimensions);
  }

  replace(clusters: readonly Cluster[]): void {
    this.stamp = 0;
    this.clusters = clusters;
    this.points.assign(clusters.map((cluster) => cluster.centroid));
  }
}
