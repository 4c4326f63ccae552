import type { Metric } from './metric.js';
import type { PointList } from './point-list.js';
import { addDecoded, quantize } from './quantization.js';

/** Work that takes microseconds for each vector checks the time slice once for this many of them. */
export const VECTORS_PER_YIELD = 16;

const PASSES = 6;
const SAMPLES_PER_CENTROID = 48;

export interface Training {
  readonly points: PointList;
  readonly dimensions: number;
  readonly metric: Metric;
  /** Awaited between assignments when it returns a promise. */
  readonly yieldIfNeeded: () => Promise<void> | undefined;
}

/** `count` of the items, spread over all of them by the golden ratio so that no period in the data is followed. */
function spread<T>(items: readonly T[], count: number): readonly T[] {
  if (count >= items.length) return items;
  return Array.from(
    { length: count },
    (_, i) => items[Math.floor(((i + ((i * 0.618034) % 1)) * items.length) / count)],
  );
}

/** At most `count` centroids for the codes, by Lloyd's algorithm on a sample, seeded with some of the codes. */
export async function kMeans(codes: readonly Uint8Array[], count: number, training: Training): Promise<Uint8Array[]> {
  const { points, dimensions, metric, yieldIfNeeded } = training;
  const sample = spread(codes, count * SAMPLES_PER_CENTROID);
  let centroids = [...spread(sample, count)];
  for (let pass = 0; pass < PASSES; pass++) {
    points.assign(centroids);
    const groups = centroids.map(() => ({ sum: new Float64Array(dimensions), size: 0 }));
    for (let i = 0; i < sample.length; i++) {
      const group = groups[points.nearest(sample[i])];
      addDecoded(group.sum, sample[i]);
      group.size++;
      if (i % VECTORS_PER_YIELD === 0) await yieldIfNeeded();
    }
    centroids = groups
      .filter(({ size }) => size)
      .map(({ sum, size }) => {
        const mean = sum.map((total) => total / size);
        return quantize(mean, mean.some((number) => number !== 0) ? metric : 'euclidean');
      });
  }
  return centroids;
}
