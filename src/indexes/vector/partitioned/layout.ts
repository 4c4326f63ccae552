// How clusters are stored, as (key, uid) → payload:
//
//   methodState := nextCluster:varint                       Clusters are numbered from 1, and no number is used twice.
//   centroids: (cluster, 0)   → trainedSize:varint code
//   members:   (cluster, uid) → code+                      One for each vector that the node has in the cluster.
//   clusters:  (uid, cluster)
//
// A cluster's members lie together, so a search reads a few blocks. The header's stamp changes with the centroids.

import type { Index } from '../../contract.js';
import { PEAK_BYTES } from '../quantization.js';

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
