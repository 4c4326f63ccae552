// A covering is a few cells that hold all of a region, and some of what lies around it.

import type { Coroutine } from '../../base/coroutine.js';
import type { Cap, Vector3 } from '../../values/geo/sphere.js';
import { capAround, childrenOf, FACES, LEAF_LEVEL, leafIndex, type Cell } from './cells.js';

export const MAX_COVERING_CELLS = 18;

/** For `coverCap` in a query. A finer grid has fewer points to reject, but more ranges to read. */
export const GRID_SIDE = 4;

/** Coverings reach this much further, 6 mm, so that rounding never loses a point on an edge. */
const MARGIN = 1e-9;

/** From the middle of a face to its corners, rounded up. */
const FACE_RADIUS = 0.956;

export interface Region {
  /** Holds the whole region. */
  readonly bound: Cap;
  /** Whether the region meets the cap. It may give false positives, but no false negatives. */
  touches(cap: Cap): boolean;
}

/**
 * On each face that a cap reaches, the finest grid of at most `side` by `side` cells that holds it. This takes no
 * search, so it suits the queries that have to be quickest.
 */
export function coverCap({ centre, radius }: Cap, side: number): Cell[] {
  const reach = radius + MARGIN;
  const sin = reach < Math.PI / 2 ? Math.sin(reach) : Infinity;
  const lowest = Math.cos(Math.min(reach + FACE_RADIUS, Math.PI));
  const cells: Cell[] = [];
  for (let face = 0; face < FACES; face++) {
    const { x, y, z } = toFaceFrame(face, centre);
    if (z < lowest) continue;
    const us = projectCap(x, z, sin);
    const vs = us && projectCap(y, z, sin);
    if (!us || !vs) continue;
    const left = leafIndex(us[0]);
    const right = leafIndex(us[1]);
    const bottom = leafIndex(vs[0]);
    const top = leafIndex(vs[1]);
    let shift = 0;
    while (Math.max((right >> shift) - (left >> shift), (top >> shift) - (bottom >> shift)) >= side) shift++;
    for (let i = left >> shift; i <= right >> shift; i++) {
      for (let j = bottom >> shift; j <= top >> shift; j++) cells.push({ face, level: LEAF_LEVEL - shift, i, j });
    }
  }
  return cells;
}

/** A point along a face's own axes: x is its u, y is its v, and z points out through its middle. */
function toFaceFrame(face: number, { x, y, z }: Vector3): Vector3 {
  if (face === 0) return { x: y, y: z, z: x };
  if (face === 1) return { x: -x, y: z, z: y };
  if (face === 2) return { x: -x, y: -y, z };
  if (face === 3) return { x: -z, y: -y, z: -x };
  return face === 4 ? { x: -z, y: x, z: -y } : { x: y, y: x, z: -z };
}

/** The range within -1 to 1 that a cap takes up along one axis of a face, given the sine of its radius. */
function projectCap(along: number, out: number, sin: number): [number, number] | undefined {
  const length = Math.sqrt(along * along + out * out);
  if (sin >= length) return [-1, 1];
  const middle = Math.atan2(along, out);
  const half = Math.asin(sin / length);
  const low = Math.max(middle - half, -Math.PI / 4);
  const high = Math.min(middle + half, Math.PI / 4);
  return low <= high ? [Math.tan(low), Math.tan(high)] : undefined;
}

/** At most `MAX_COVERING_CELLS` cells, found by splitting the largest for as long as its pieces fit. */
export function* coverRegion(region: Region): Coroutine<Cell[]> {
  const touches = (cell: Cell): boolean => {
    const { centre, radius } = capAround(cell);
    return region.touches({ centre, radius: radius + MARGIN });
  };
  const near = coverCap(region.bound, 2);
  const queue = (near.length > MAX_COVERING_CELLS ? coverCap(region.bound, 1) : near).filter(touches);
  const cells: Cell[] = [];
  for (let cell = queue.shift(); cell; cell = queue.shift()) {
    const room = MAX_COVERING_CELLS - cells.length - queue.length;
    const pieces = cell.level < LEAF_LEVEL && room > 1 ? childrenOf(cell).filter(touches) : undefined;
    if (pieces && pieces.length <= room) queue.push(...pieces);
    else cells.push(cell);
    yield;
  }
  return cells;
}
