// The edges of a shape under a tree of bounding boxes, so that a test looks at few of them.

import type { Steps } from '../../base/coroutine.js';
import type { Position } from './geojson.js';
import { chord, toVector, TOUCHING, type Vector } from './sphere.js';

/** A box in space. */
export class Box {
  minX = Infinity;
  minY = Infinity;
  minZ = Infinity;
  maxX = -Infinity;
  maxY = -Infinity;
  maxZ = -Infinity;

  include({ x, y, z }: Vector, margin = 0): void {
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

  get low(): Vector {
    return { x: this.minX, y: this.minY, z: this.minZ };
  }

  get high(): Vector {
    return { x: this.maxX, y: this.maxY, z: this.maxZ };
  }

  meets(box: Box): boolean {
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
  gap({ x, y, z }: Vector): number {
    const dx = Math.max(this.minX - x, 0, x - this.maxX);
    const dy = Math.max(this.minY - y, 0, y - this.maxY);
    const dz = Math.max(this.minZ - z, 0, z - this.maxZ);
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }

  /** Whether the plane of the great circle around `pole` passes through the box. */
  straddles({ x, y, z }: Vector): boolean {
    const middle = x * (this.minX + this.maxX) + y * (this.minY + this.maxY) + z * (this.minZ + this.maxZ);
    const reach =
      Math.abs(x) * (this.maxX - this.minX) +
      Math.abs(y) * (this.maxY - this.minY) +
      Math.abs(z) * (this.maxZ - this.minZ);
    return Math.abs(middle) <= reach;
  }
}

/** An arc, or a point when its ends are the same. */
export class Edge extends Box {
  constructor(
    readonly from: Vector,
    readonly to: Vector,
  ) {
    super();
    // An arc bulges from its chord by at most a quarter of the chord's square.
    const margin = chord(from, to) ** 2 / 4 + TOUCHING;
    this.include(from, margin);
    this.include(to, margin);
  }
}

class Branch extends Box {
  constructor(
    readonly left: EdgeTree,
    readonly right: EdgeTree,
    readonly size: number,
  ) {
    super();
    this.includeBox(left);
    this.includeBox(right);
  }
}

export type EdgeTree = Edge | Branch;

/** The vertices of a line or ring without its repeats. One that never moves has its vertex twice. */
export function toChain(positions: readonly Position[]): Vector[] {
  const chain: Vector[] = [];
  for (const position of positions) {
    const vertex = toVector(position);
    if (chain.length === 0 || chord(vertex, chain[chain.length - 1]) > TOUCHING) chain.push(vertex);
  }
  return chain.length > 1 ? chain : [chain[0], chain[0]];
}

export function edgesOf(chain: readonly Vector[]): Edge[] {
  return chain.slice(1).map((to, i) => new Edge(chain[i], to));
}

/** Edges that follow each other lie together, so halving the list groups them well without any sorting. */
export function edgeTree(edges: readonly Edge[], from = 0, to = edges.length): EdgeTree {
  if (to - from === 1) return edges[from];
  const middle = (from + to) >>> 1;
  return new Branch(edgeTree(edges, from, middle), edgeTree(edges, middle, to), to - from);
}

/** Visits the edges in boxes that `enter` lets through, until `found` returns true. */
export function someEdge(tree: EdgeTree, enter: (box: Box) => boolean, found: (edge: Edge) => boolean): boolean {
  if (!enter(tree)) return false;
  if (tree instanceof Edge) return found(tree);
  return someEdge(tree.left, enter, found) || someEdge(tree.right, enter, found);
}

/** Pairs of boxes that one step of `somePair` compares. */
export const PAIRS_PER_STEP = 1024;

/**
 * Visits the pairs of edges whose boxes meet, until `found` returns true. Within one tree, each pair comes once. Long,
 * slanting edges have large boxes, so in a star nearly every pair is visited.
 */
export function* somePair(first: EdgeTree, second: EdgeTree, found: (a: Edge, b: Edge) => boolean): Steps<boolean> {
  // The pairs that are still to be compared. The last two entries are the next pair.
  const pending = [first, second];
  for (let compared = 1; ; compared++) {
    const b = pending.pop();
    const a = pending.pop();
    if (!a || !b) return false;
    if (compared % PAIRS_PER_STEP === 0) yield;
    if (a === b) {
      if (a instanceof Branch) pending.push(a.right, a.right, a.left, a.right, a.left, a.left);
    } else if (!a.meets(b)) continue;
    else if (a instanceof Branch && (b instanceof Edge || a.size >= b.size)) pending.push(a.right, b, a.left, b);
    else if (b instanceof Branch) pending.push(a, b.right, a, b.left);
    else if (a instanceof Edge && found(a, b)) return true;
  }
}
