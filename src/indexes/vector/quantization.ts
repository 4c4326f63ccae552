// A vector at one byte a dimension, which is what the indexes store and search.
//
//   code := peak:u16 level:i8{dimensions}        The vector is about level × peak / 126.
//   peak := the top half of the float32 that is largest in magnitude, little-endian
//
// Under the cosine metric the vector is first scaled to length 1, where distance and angle rank alike. A coarse peak
// gives vectors that are almost equal the same code.

import { dotProduct, type Metric } from './metric.js';

export const PEAK_BYTES = 2;
/** The peak is rounded down by less than 1 in 128, so levels stay within ±127. */
const PEAK_LEVEL = 126;
const SMALLEST_NORMAL = 2 ** -126;

const float = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(4));

export function peakOf(vector: ArrayLike<number>): number {
  let peak = 0;
  for (let i = 0; i < vector.length; i++) if (Math.abs(vector[i]) > peak) peak = Math.abs(vector[i]);
  return peak;
}

/** What a vector is multiplied by before it is compared. */
export function normalizer(vector: ArrayLike<number>, metric: Metric): number {
  return metric === 'cosine' ? 1 / Math.sqrt(dotProduct(vector, vector)) : 1;
}

export function quantize(vector: ArrayLike<number>, metric: Metric): Uint8Array {
  const code = new Uint8Array(PEAK_BYTES + vector.length);
  const factor = normalizer(vector, metric);
  float.setFloat32(0, Math.max(peakOf(vector) * factor, SMALLEST_NORMAL));
  code[0] = float.getUint8(1);
  code[1] = float.getUint8(0);
  const levels = factor / quantizationStepOf(code, 0);
  for (let i = 0; i < vector.length; i++) code[PEAK_BYTES + i] = Math.floor(vector[i] * levels + 0.5);
  return code;
}

/** What one level is worth in the code that starts at `at`. */
export function quantizationStepOf(bytes: Uint8Array, at: number): number {
  float.setUint32(0, (bytes[at + 1] << 24) | (bytes[at] << 16));
  return float.getFloat32(0) / PEAK_LEVEL;
}

/** Adds the vector that a code stands for to `sum`. */
export function addDecoded(sum: Float64Array, code: Uint8Array): void {
  const step = quantizationStepOf(code, 0);
  for (let i = 0; i < sum.length; i++) sum[i] += ((code[PEAK_BYTES + i] << 24) >> 24) * step;
}
