// S2 cells. The sphere is projected onto the six faces of a cube, each face is quartered again and again, and a Hilbert
// curve numbers the cells so that those inside any larger cell form one range.

import { S2 } from 's2-geometry';
import { chord, unit, type Cap, type Vector3 } from '../../values/geo/sphere.js';

export const FACES = 6;

/** The finest level: cells about 140 m across, whose positions on a face fill 32 bits. */
export const LEAF_LEVEL = 16;
const LEAVES_ACROSS = 2 ** LEAF_LEVEL;

/** Column `i` and row `j` of a face that is cut into 2^level of each. */
export interface Cell {
  readonly face: number;
  readonly level: number;
  readonly i: number;
  readonly j: number;
}

/** Leaf cells of one face, as ascending ranges of positions that include both ends. */
export interface FaceRanges {
  readonly face: number;
  readonly ranges: { from: number; to: number }[];
}

/** The library's projection, written out. Its five arrays for each point took a fifth of the time of a large write. */
export function leafAt(point: Vector3): Cell {
  const x = dropLowBits(point.x);
  const y = dropLowBits(point.y);
  const z = dropLowBits(point.z);
  if (Math.abs(z) >= Math.max(Math.abs(x), Math.abs(y)))
    return z < 0 ? leafOn(5, -y / z, -x / z) : leafOn(2, -x / z, -y / z);
  if (Math.abs(x) > Math.abs(y)) return x < 0 ? leafOn(3, z / x, y / x) : leafOn(0, y / x, z / x);
  return y < 0 ? leafOn(4, z / y, -x / y) : leafOn(1, -x / y, z / y);
}

function leafOn(face: number, u: number, v: number): Cell {
  return { face, level: LEAF_LEVEL, i: leafIndex(u), j: leafIndex(v) };
}

/** The column or row of the leaf at a place on a face, where u runs from -1 to 1. */
export function leafIndex(u: number): number {
  const s = u >= 0 ? 0.5 * Math.sqrt(1 + 3 * u) : 1 - 0.5 * Math.sqrt(1 - 3 * u);
  return Math.max(0, Math.min(LEAVES_ACROSS - 1, Math.floor(s * LEAVES_ACROSS)));
}

/**
 * Drops the last bits, in which the sines of two engines may differ. Otherwise a point on the edge of a cell, such as
 * any at longitude 45, could be filed in one cell and, after a browser update, deleted from another.
 */
function dropLowBits(coordinate: number): number {
  return coordinate + 4096 - 4096;
}

/** The position of a cell's first leaf. The library gives positions only as text, which takes ten times as long. */
export function firstLeaf({ face, level, i, j }: Cell): number {
  let position = 0;
  let swap = face & 1;
  let flip = 0;
  for (let bit = level - 1; bit >= 0; bit--) {
    const x = (((swap ? j : i) >> bit) & 1) ^ flip;
    const y = (((swap ? i : j) >> bit) & 1) ^ flip;
    position = (position << 2) | ((3 * x) ^ y);
    // The curve turns in the first and last quarters, so that it joins up with its neighbours.
    swap ^= y ^ 1;
    flip ^= x & (y ^ 1);
  }
  return (position << (2 * (LEAF_LEVEL - level))) >>> 0;
}

export function leavesIn(level: number): number {
  const side = 1 << (LEAF_LEVEL - level);
  return side * side;
}

export function childrenOf({ face, level, i, j }: Cell): Cell[] {
  return [0, 1, 2, 3].map((n) => ({ face, level: level + 1, i: 2 * i + (n >> 1), j: 2 * j + (n & 1) }));
}

export function capAround({ face, level, i, j }: Cell): Cap {
  const size = 1 / (1 << level);
  const [left, bottom] = S2.STToUV([i * size, j * size]);
  const [right, top] = S2.STToUV([(i + 1) * size, (j + 1) * size]);
  const u = (left + right) / 2;
  const v = (bottom + top) / 2;
  // Every face has the same shape, so the corners are measured on the one that faces up.
  const middle = unit({ x: u, y: v, z: 1 });
  const reach = (x: number, y: number) => chord(middle, unit({ x, y, z: 1 }));
  const furthest = Math.max(reach(left, bottom), reach(left, top), reach(right, bottom), reach(right, top));
  const [x, y, z] = S2.FaceUVToXYZ(face, [u, v]);
  return { centre: unit({ x, y, z }), radius: 2 * Math.asin(furthest / 2) };
}

/** Turns cells that do not overlap into as few ranges as possible. */
export function rangesOf(cells: readonly Cell[]): FaceRanges[] {
  const faces: FaceRanges[] = [];
  for (const cell of cells) {
    let entry = faces.find(({ face }) => face === cell.face);
    if (!entry) faces.push((entry = { face: cell.face, ranges: [] }));
    const from = firstLeaf(cell);
    insertRange(entry.ranges, from, from + leavesIn(cell.level) - 1);
  }
  return faces;
}

function insertRange(ranges: FaceRanges['ranges'], from: number, to: number): void {
  let at = ranges.length;
  while (at > 0 && ranges[at - 1].from > from) at--;
  const joinsNext = at < ranges.length && ranges[at].from === to + 1;
  if (at > 0 && ranges[at - 1].to === from - 1) ranges[at - 1].to = joinsNext ? ranges.splice(at, 1)[0].to : to;
  else if (joinsNext) ranges[at].from = from;
  else ranges.splice(at, 0, { from, to });
}
