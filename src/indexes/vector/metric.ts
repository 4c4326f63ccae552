// The metrics, on the vectors as they were written. Each is a distance: lowest is nearest.

import type { Value } from '../../values/value.js';

export const METRICS = ['euclidean', 'cosine', 'dotproduct'] as const;

export type Metric = (typeof METRICS)[number];

export const MAX_DIMENSIONS = 16_384;

/** Summed in doubles, in which no product of two float32 overflows or vanishes. */
export function dotProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function euclidean(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(sum);
}

function cosine(a: Float32Array, normA: number, b: Float32Array): number {
  let product = 0;
  let normB = 0;
  for (let i = 0; i < a.length; i++) {
    product += a[i] * b[i];
    normB += b[i] * b[i];
  }
  return product / Math.sqrt(normA * normB);
}

/** The distance from `target` to any vector of its length. */
export function distanceFrom(target: Float32Array, metric: Metric): (vector: Float32Array) => number {
  if (metric === 'euclidean') return (vector) => euclidean(target, vector);
  if (metric === 'dotproduct') return (vector) => 0 - dotProduct(target, vector);
  const norm = dotProduct(target, target);
  return (vector) => Math.min(2, Math.max(0, 1 - cosine(target, norm, vector)));
}

/** Why a vector cannot be compared under a metric, to finish "the vector …". `dimensions` is 0 when any will do. */
export function vectorProblem(vector: Float32Array, metric: Metric, dimensions: number): string | undefined {
  const { length } = vector;
  if (dimensions && length !== dimensions) return `has ${length} dimensions, but ${dimensions} are expected`;
  if (!length || length > MAX_DIMENSIONS) return `has ${length} dimensions, but 1 to ${MAX_DIMENSIONS} are expected`;
  const norm = dotProduct(vector, vector);
  if (!Number.isFinite(norm)) return 'holds NaN or a number too large for float32; every number has to be finite';
  if (!norm && metric === 'cosine') return 'is all zeros, so it has no direction for the cosine metric to compare';
  return undefined;
}

export function vectorsOf(values: readonly Value[]): Float32Array[] {
  return values.filter((value) => value.type === 'float32vector').map(({ value }) => value);
}
