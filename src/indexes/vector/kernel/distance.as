// Distances between quantised vectors, and the memory they live in.
//
//   point := scale:f64 norm:f64 code:i8{stride}       The vector is scale × code; norm is its squared length.
//   probe := i16{stride}                              The vector that a search is looking for.
//
// Codes are padded with zeros to a multiple of 16. Sums of products are exact integers and the rest is done in
// doubles, so no float32 overflows and the SIMD and scalar builds agree to the last bit.

const CODE: usize = 16;
const CACHE_LINE: usize = 64;
const PAGE: usize = 65536;
/** A number below every norm but zero, which keeps a division by a norm finite. */
const TINY: f64 = 1e-100;

let top: usize = __heap_base;
let stride: usize = 0;
let probe: usize = 0;
let probeScale: f64 = 0;
let probeNorm: f64 = 0;
let byProduct = false;
let inverted = false;

/** Zeroed memory that is never freed, or 0 when there is no more. */
export function allocate(bytes: usize): usize {
  const start = (top + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
  if (<u64>start + bytes > <u64>i32.MAX_VALUE) return 0;
  const lacking = <i32>((start + bytes + PAGE - 1) / PAGE) - memory.size();
  if (lacking > 0 && memory.grow(max(lacking, memory.size() >> 2)) < 0) return 0;
  top = start + bytes;
  return start;
}

export function allocated(): usize {
  return top;
}

/**
 * Fixes the padded length of codes. Returns where to write the probe. With `invert`, points are compared with each
 * other as if each were divided by its norm. That brings the longest, which win most dot products, close together,
 * so that a graph of them can be searched by dot product (Zhou et al., Möbius transformation, 2019).
 */
export function prepare(length: usize, invert: bool): usize {
  stride = length;
  inverted = invert;
  probe = allocate(2 * length);
  return probe;
}

export function pointBytes(): usize {
  return CODE + stride;
}

function sumOfLanes(sums: v128): i32 {
  const halves = i32x4.add(sums, v128.shuffle<i32>(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

function codeTimesCode(a: usize, b: usize): i32 {
  const end = a + stride;
  if (ASC_FEATURE_SIMD) {
    let sums = i32x4.splat(0);
    do {
      const low = i32x4.dot_i16x8_s(v128.load8x8_s(a, CODE), v128.load8x8_s(b, CODE));
      const high = i32x4.dot_i16x8_s(v128.load8x8_s(a, CODE + 8), v128.load8x8_s(b, CODE + 8));
      sums = i32x4.add(sums, i32x4.add(low, high));
      a += 16;
      b += 16;
    } while (a < end);
    return sumOfLanes(sums);
  }
  let sum = 0;
  for (; a < end; a++, b++) sum += <i32>load<i8>(a, CODE) * <i32>load<i8>(b, CODE);
  return sum;
}

function codeTimesProbe(point: usize): i32 {
  const end = point + stride;
  let at = probe;
  if (ASC_FEATURE_SIMD) {
    let sums = i32x4.splat(0);
    do {
      const low = i32x4.dot_i16x8_s(v128.load8x8_s(point, CODE), v128.load(at));
      const high = i32x4.dot_i16x8_s(v128.load8x8_s(point, CODE + 8), v128.load(at, 16));
      sums = i32x4.add(sums, i32x4.add(low, high));
      point += 16;
      at += 32;
    } while (point < end);
    return sumOfLanes(sums);
  }
  let sum = 0;
  for (; point < end; point++, at += 2) sum += <i32>load<i8>(point, CODE) * <i32>load<i16>(at);
  return sum;
}

/** Completes a point whose code has been written. */
export function completePoint(point: usize, scale: f64): void {
  store<f64>(point, scale);
  store<f64>(point, scale * scale * <f64>codeTimesCode(point, point), 8);
}

export function scaleOf(point: usize): f64 {
  return load<f64>(point);
}

export function normOf(point: usize): f64 {
  return load<f64>(point, 8);
}

/** Completes a probe whose numbers have been written. */
export function setProbe(scale: f64, norm: f64, product: bool): void {
  probeScale = scale;
  probeNorm = norm;
  byProduct = product;
}

/** Makes a point the probe. */
export function setProbeToPoint(point: usize): void {
  for (let i: usize = 0; i < stride; i++) store<i16>(probe + 2 * i, load<i8>(point + i, CODE));
  setProbe(scaleOf(point), normOf(point), false);
}

/** From the probe to a point: the squared distance, or minus the dot product. */
export function distanceTo(point: usize): f64 {
  const product = probeScale * scaleOf(point) * <f64>codeTimesProbe(point);
  return byProduct ? -product : separation(probeNorm, normOf(point), product);
}

/** The squared distance. */
export function distanceBetween(a: usize, b: usize): f64 {
  return separation(normOf(a), normOf(b), scaleOf(a) * scaleOf(b) * <f64>codeTimesCode(a, b));
}

function separation(normA: f64, normB: f64, product: f64): f64 {
  const squared = normA + normB - 2 * product;
  return inverted ? squared / ((normA + TINY) * (normB + TINY)) : squared;
}

/** How far a point at `distance` is from a perfect match. A dot product has no natural zero, so its angle counts. */
export function shortfall(point: usize, distance: f64): f64 {
  return byProduct ? sqrt(probeNorm * normOf(point)) + distance : distance;
}

/** The position, among `count` points `spacing` bytes apart, of the one nearest to the probe. */
export function nearestAmong(first: usize, spacing: usize, count: u32): u32 {
  let nearest: u32 = 0;
  let least = Infinity;
  for (let i: u32 = 0; i < count; i++) {
    const distance = distanceTo(first + i * spacing);
    if (distance >= least) continue;
    least = distance;
    nearest = i;
  }
  return nearest;
}
