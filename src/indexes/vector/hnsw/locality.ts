import { kMeans, VECTORS_PER_YIELD, type Training } from '../k-means.js';

/** About as many codes as one block holds. */
const GROUP = 200;

/**
 * A rank for each code, from 0, such that similar codes have ranks close together. Nodes that take their slots in this
 * order share blocks with their neighbours, so a search on a cold cache reads fewer.
 */
export async function ranksByLocality(codes: readonly Uint8Array[], training: Training): Promise<Uint32Array> {
  if (codes.length <= 2 * GROUP) return Uint32Array.from(codes.keys());
  const centroids = await kMeans(codes, Math.ceil(codes.length / GROUP), training);
  training.points.assign(centroids);
  const groups = centroids.map((): number[] => []);
  for (const [i, code] of codes.entries()) {
    groups[training.points.nearest(code)].push(i);
    if (i % VECTORS_PER_YIELD === 0) await training.yieldIfNeeded();
  }
  const ranks = new Uint32Array(codes.length);
  groups.flat().forEach((i, rank) => (ranks[i] = rank));
  return ranks;
}
