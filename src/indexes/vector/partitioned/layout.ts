// How clusters are stored, as (key, uid) → payload:
//
//   centroids: (cluster, 0)   → trainedSize:varint code
//   members:   (cluster, uid) → code+                      One for each vector that the node has in the cluster.
//   clusters:  (uid, cluster)
//
// A cluster's members lie together, so a search reads a few blocks. The header's stamp changes with the centroids.

import type { Resident } from '../../../posting/cache.js';
import type { Index } from '../../contract.js';
import type { Berth } from '../berth.js';
import { PEAK_BYTES } from '../code.js';
import type { Header } from '../header.js';
import { Space } from '../space.js';
import { PointList } from '../point-list.js';

export const CENTROIDS = 'centroids';
export const MEMBERS = 'members';
export const CLUSTERS = 'clusters';

export interface Cluster {
  readonly id: number;
  readonly centroid: Uint8Array;
  /** How many vectors it had when its centroid was trained. */
  trainedSize: number;
}

/** The codes in a member's payload. */
export function codesIn(payload: Uint8Array, dimensions: number): Uint8Array[] {
  const size = PEAK_BYTES + dimensions;
  return Array.from({ length: payload.length / size }, (_, i) => payload.subarray(i * size, (i + 1) * size));
}

export async function readClusters(index: Index): Promise<Cluster[]> {
  const clusters: Cluster[] = [];
  await index.run<number>(CENTROIDS).readRanges([{}], (_, { segment, from, to, firstKey }) => {
    for (let posting = from; posting < to; posting++) {
      const reader = segment.reader(posting);
      const trainedSize = reader.varint();
      const centroid = reader.bytes.slice(reader.at, reader.end);
      clusters.push({ id: segment.keys[firstKey + posting - from], trainedSize, centroid });
    }
  });
  return clusters;
}

/** The centroids in memory. Members are read from their blocks each time. */
export class Centroids implements Resident {
  /** The state that `clusters` is true of, or 0 while they are changing. */
  stamp = 0;
  /** In ascending id. */
  clusters: readonly Cluster[] = [];
  readonly points: PointList;
  /** Room for k-means to work in. */
  readonly trial: PointList;

  /** The berth's centroids, brought to the state of `header`. */
  static async of(berth: Berth<Centroids>, index: Index, header: Header): Promise<Centroids> {
    let { copy } = berth;
    if (copy?.space.dimensions !== header.dimensions) {
      copy = berth.copy = new Centroids(await Space.create(header.dimensions));
    }
    if (!header.stamp || copy.stamp !== header.stamp) {
      copy.replace(header.stamp ? await readClusters(index) : []);
      copy.stamp = header.stamp;
    }
    return copy;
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
