// The edges of a shape under a tree of bounding boxes, so that a test looks at few of them.

import type { Coroutine } from '../../base/coroutine.js';
import type { Position } from './geojson.js';
import { chord, TOLERANCE, toVector, type Vector3 } from './sphere.js';

/** A box in three dimensions, with sides parallel to the axes. */
export class Box {
  minX = Infinity;
  minY = Infinity;
  minZ = Infinity;
  maxX = -Infinity;
  maxY = -Infinity;
  maxZ = -Infinity;

  include({ x, y, z }: Vector3, margin = 0): void {
    this.minX = Math.min(this.minX, x - margin);
    this.minY = Math.min(this.minY, y - margin);
    this.minZ = Math.min(this.minZ, z - margin);
    this.maxX = Math.max(this.maxX, x + margin);
    this.maxY = Math.max(this.maxY, y + margin);
    this.maxZ = Math.max(this.maxZ, z + margin);
  }

  includeBox(box: Box): void {
    this.include(box.low);
    this.include(box.high);
  }

  get low(): Vector3 {
    return { x: this.minX, y: this.minY, z: this.minZ };
  }

  get high(): Vector3 {
    return { x: this.maxX, y: this.maxY, z: this.maxZ };
  }

  intersects(box: Box): boolean {
    return (
      this.minX <= box.maxX &&
      this.minY <= box.maxY &&
      this.minZ <= box.maxZ &&
      box.minX <= this.maxX &&
      box.minY <= this.maxY &&
      box.minZ <= this.maxZ
    );
  }

  /** The straight distance to a point, which is never more than the angle to anything in the box. */
  gap({ x, y, z }: Vector3): number {
    const dx = Math.max(this.minX - x, 0, x - this.maxX);
    const dy = Math.max(this.minY - y, 0, y - this.maxY);
    const dz = Math.max(this.minZ - z, 0, z - this.maxZ);
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }

  /** Whether the plane of the great circle around `pole` passes through the box. */
  straddles({ x, y, z }: Vector3): boolean {
    const middle = x * (this.minX + this.maxX) + y * (this.minY + this.maxY) + z * (this.minZ + this.maxZ);
    const reach =
      Math.abs(x) * (this.maxX - this.minX) +
      Math.abs(y) * (this.maxY - this.minY) +
      Math.abs(z) * (this.maxZ - this.minZ);
    return Math.abs(middle) <= reach;
  }
}

/** An arc, or a point when its ends are the same. */
export class Arc extends Box {
  constructor(
    readonly from: Vector3,
    readonly to: Vector3,
  ) {
    super();
    // An arc bulges from its chord by at most a quarter of the chord's square.
    const margin = chord(from, to) ** 2 / 4 + TOLERANCE;
    this.include(from, margin);
    this.include(to, margin);
  }
}

class Branch extends Box {
  constructor(
    readonly left: ArcTree,
    readonly right: ArcTree,
    readonly size: number,
  ) {
    super();
    this.includeBox(left);
    this.includeBox(right);
  }
}

export type ArcTree = Arc | Branch;

/** The vertices of a line or ring without its repeats. One that never moves has its vertex twice. */
export function toChain(positions: readonly Position[]): Vector3[] {
  const chain: Vector3[] = [];
  for (const position of positions) {
    const vertex = toVector(position);
    if (chain.length === 0 || chord(vertex, chain[chain.length - 1]) > TOLERANCE) chain.push(vertex);
  }
  return chain.length > 1 ? chain : [chain[0], chain[0]];
}

export function arcsOf(chain: readonly Vector3[]): Arc[] {
  return chain.slice(1).map((to, i) => new Arc(chain[i], to));
}

/** Edges that follow each other lie together, so halving the list groups them well without any sorting. */
export function arcTree(arcs: readonly Arc[], from = 0, to = arcs.length): ArcTree {
  if (to - from === 1) return arcs[from];
  const middle = (from + to) >>> 1;
  return new Branch(arcTree(arcs, from, middle), arcTree(arcs, middle, to), to - from);
}

/** Visits the edges in boxes that `enter` lets through, until `found` returns true. */
export function someArc(tree: ArcTree, enter: (box: Box) => boolean, found: (arc: Arc) => boolean): boolean {
  if (!enter(tree)) return false;
  if (tree instanceof Arc) return found(tree);
  return someArc(tree.left, enter, found) || someArc(tree.right, enter, found);
}

/** Pairs of boxes that one step of `someArcPair` compares. */
export const PAIRS_PER_YIELD = 1024;

/**
 * Visits the pairs of edges whose boxes meet, until `found` returns true. Within one tree, each pair comes once. Long,
 * slanting edges have large boxes, so in a star nearly every pair is visited.
 */
export function* someArcPair(first: ArcTree, second: ArcTree, found: (a: Arc, b: Arc) => boolean): Coroutine<boolean> {
  // The pairs that are still to be compared. The last two entries are the next pair.
  const pending = [first, second];
  for (let compared = 1; ; compared++) {
    const b = pending.pop();
    const a = pending.pop();
    if (!a || !b) return false;
    if (compared % PAIRS_PER_YIELD === 0) yield;
    if (a === b) {
      if (a instanceof Branch) pending.push(a.right, a.right, a.left, a.right, a.left, a.left);
    } else if (!a.intersects(b)) continue;
    else if (a instanceof Branch && (b instanceof Arc || a.size >= b.size)) pending.push(a.right, b, a.left, b);
    else if (b instanceof Branch) pending.push(a, b.right, a, b.left);
    else if (a instanceof Arc && found(a, b)) return true;
  }
}
