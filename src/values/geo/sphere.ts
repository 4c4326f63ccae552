// Points and great-circle arcs on the unit sphere. Angles are in radians.

import type { Position } from './geojson.js';

/** The earth's mean radius, in metres. */
export const EARTH_RADIUS = 6_371_000;
export const RADIANS = Math.PI / 180;

/** Two things that are within this angle of each other touch. It is 6 µm on the earth, and thousands of times the rounding error. */
export const TOLERANCE = 1e-12;

export interface Vector3 {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** A circle on the sphere with all that it encloses. */
export interface Cap {
  readonly centre: Vector3;
  readonly radius: number;
}

export function toVector(position: Readonly<Position>): Vector3 {
  const lng = position[0] * RADIANS;
  const lat = position[1] * RADIANS;
  const cos = Math.cos(lat);
  return { x: Math.cos(lng) * cos, y: Math.sin(lng) * cos, z: Math.sin(lat) };
}

export function toPosition({ x, y, z }: Vector3): Position {
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.sqrt(x * x + y * y)) / RADIANS];
}

export function dot(a: Vector3, b: Vector3): number {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return { x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x };
}

/** `a + scale * b` */
export function add(a: Vector3, b: Vector3, scale = 1): Vector3 {
  return { x: a.x + scale * b.x, y: a.y + scale * b.y, z: a.z + scale * b.z };
}

export function norm(a: Vector3): number {
  return Math.sqrt(dot(a, a));
}

/** The vector scaled to length 1. The zero vector stays as it is. */
export function unit(a: Vector3): Vector3 {
  const length = norm(a) || 1;
  return { x: a.x / length, y: a.y / length, z: a.z / length };
}

/** The straight distance, through the sphere. */
export function chord(a: Vector3, b: Vector3): number {
  return norm(add(a, b, -1));
}

export function angle(a: Vector3, b: Vector3): number {
  return 2 * Math.atan2(chord(a, b), norm(add(a, b)));
}

/** The pole of the great circle from a to b. Unlike `cross(a, b)`, this stays accurate for a very short arc. */
export function normal(a: Vector3, b: Vector3): Vector3 {
  return unit(cross(add(a, b), add(b, a, -1)));
}

/** The angle from a point to the nearest point of the arc from a to b. */
export function angleToArc(point: Vector3, a: Vector3, b: Vector3): number {
  const pole = normal(a, b);
  const along = cross(pole, point);
  const beside = dot(along, a) < 0 && dot(along, b) > 0;
  if (beside) return Math.atan2(Math.abs(dot(pole, point)), norm(along));
  return angle(point, chord(point, a) < chord(point, b) ? a : b);
}

/** Where the arcs ab and cd pass through each other. Arcs that only touch, or run together, do not cross. */
export function crossing(a: Vector3, b: Vector3, c: Vector3, d: Vector3): Vector3 | undefined {
  const first = normal(a, b);
  const heightC = dot(first, c);
  const heightD = dot(first, d);
  if (!opposite(heightC, heightD)) return undefined;
  const second = normal(c, d);
  const heightB = dot(second, b);
  // Two great circles meet twice. The last test checks that both arcs hold the same one of the two points.
  if (!opposite(dot(second, a), heightB) || heightC > 0 !== heightB > 0) return undefined;
  return unit(add(c, d, -heightC / heightD));
}

function opposite(a: number, b: number): boolean {
  return Math.min(a, b) < -TOLERANCE && Math.max(a, b) > TOLERANCE;
}

/**
 * The signed areas of the triangles from the antipode of `point` to each edge of a ring, summed. In size this is the
 * area of the side of the ring that does not hold `point`, whichever way the ring winds.
 */
export function areaAwayFrom(point: Vector3, ring: readonly Vector3[]): number {
  let sum = 0;
  for (let i = 1; i < ring.length; i++) {
    const a = add(ring[i - 1], point, -1);
    const b = add(ring[i], point, -1);
    sum += 2 * Math.atan2(dot(point, cross(a, add(ring[i], ring[i - 1], -1))), dot(a, b));
  }
  return Math.abs(sum);
}
