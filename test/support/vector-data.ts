// Seeded vectors, and the answers that a full scan gives.

import { seeded as generator } from './random.js';

export const KINDS = ['hnsw', 'partitioned'];
export const METRICS = ['euclidean', 'cosine', 'dotproduct'];

export function seeded(seed) {
  const { next: uniform, int: below } = generator(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const vector = (dimensions, make = normal) => Float32Array.from({ length: dimensions }, (_, i) => make(i));
  return { uniform, normal, below, vector };
}

function clusters(random, dimensions, count, spread) {
  const centres = Array.from({ length: count }, () => random.vector(dimensions));
  return () => centres[random.below(count)].map((x) => x + spread * random.normal());
}

/** Each gives a function that draws the next vector. */
export const SHAPES = {
  /** Lengths differ tenfold, so the three metrics disagree. */
  unnormalised: (random, dimensions) => () => {
    const length = 10 ** random.uniform();
    return random.vector(dimensions, () => length * random.normal());
  },
  gaussian: (random, dimensions) => () => random.vector(dimensions),
  positive: (random, dimensions) => () => random.vector(dimensions, random.uniform),
  clustered: (random, dimensions) => clusters(random, dimensions, 40, 0.15),
  /** Clusters about as wide as one step of a code. */
  tight: (random, dimensions) => clusters(random, dimensions, 40, 0.01),
  /** A code cannot tell these apart at all. */
  offset: (random, dimensions) => () => random.vector(dimensions, () => 1000 + random.normal()),
  /** One dimension takes most of a code's range. */
  lopsided: (random, dimensions) => () => random.vector(dimensions, (i) => (i ? 0 : 40) + random.normal()),
};

export function trueDistance(metric, a, b) {
  let [product, squares, normA, normB] = [0, 0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    product += a[i] * b[i];
    squares += (a[i] - b[i]) ** 2;
    normA += a[i] ** 2;
    normB += b[i] ** 2;
  }
  if (metric === 'euclidean') return Math.sqrt(squares);
  return metric === 'cosine' ? 1 - product / Math.sqrt(normA * normB) : -product;
}

/** The keys of the `k` nearest in a map of vectors, nearest first. */
export function trueNearest(vectors, metric, target, k, passes = (_key) => true) {
  const nearest = [];
  for (const [key, vector] of vectors) {
    if (!passes(key)) continue;
    const distance = trueDistance(metric, target, vector);
    let at = nearest.length;
    while (at && nearest[at - 1].distance > distance) at--;
    if (at < k && nearest.splice(at, 0, { key, distance }) && nearest.length > k) nearest.pop();
  }
  return nearest.map(({ key }) => key);
}

export const range = (count, from = 1) => Array.from({ length: count }, (_, i) => from + i);
