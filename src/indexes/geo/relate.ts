// How two parts lie to each other. A boundary belongs to its part.

import type { Steps } from '../../base/coroutine.js';
import { somePair, type Edge } from '../../values/geo/arcs.js';
import { add, angleToArc, chord, crossing, normal, TOUCHING, unit, type Vector } from '../../values/geo/sphere.js';
import type { Part } from './component.js';

/** How far beside an edge to look for what lies there: 0.6 mm, well clear of touching it. */
const BESIDE = 100 * TOUCHING;

/** Edges that one step may have to look at. */
const EDGES_PER_STEP = 4096;

/** Counts the work of one comparison of two shapes, so that it can be cut into steps. */
export class Effort {
  private edges = 0;

  /** Adds work on this many edges, and tells whether that ends a step. */
  endsStep(edges: number): boolean {
    if ((this.edges += edges) < EDGES_PER_STEP) return false;
    this.edges = 0;
    return true;
  }
}

export function* partsMeet(a: Part, b: Part, effort: Effort): Steps<boolean> {
  // A chain that meets no edge of the other part is wholly inside it or wholly outside.
  for (const [part, other] of [
    [a, b],
    [b, a],
  ]) {
    for (const chain of part.chains) {
      if (other.holds(chain[0])) return true;
      if (effort.endsStep(other.size)) yield;
    }
  }
  return yield* somePair(a.edges, b.edges, (first, second) => meetings(first, second).length > 0);
}

/**
 * Whether a line or polygon lies wholly in a polygon. The edges of both cut each other into stretches, and cut the
 * sphere into areas that each border on a stretch. So it is enough to look on and beside the middle of each stretch.
 */
export function* partCovers(outer: Part, inner: Part, effort: Effort): Steps<boolean> {
  for (const chain of inner.chains) {
    if (effort.endsStep(outer.size)) yield;
    if (!outer.holds(chain[0])) return false;
  }
  const cuts = new Map<Edge, Vector[]>();
  const cut = (edge: Edge, point: Vector): void => {
    const points = cuts.get(edge);
    if (points) points.push(point);
    else cuts.set(edge, [edge.from, edge.to, point]);
  };
  yield* somePair(outer.edges, inner.edges, (first, second) => {
    for (const point of meetings(first, second)) {
      cut(first, point);
      cut(second, point);
    }
    return false;
  });

  const strays = (point: Vector) => !outer.holds(point) && inner.holds(point);
  const straysAlong = (from: Vector, to: Vector): boolean => {
    const middle = unit(add(from, to));
    if (strays(middle)) return true;
    const pole = normal(from, to);
    return inner.kind === 'polygon' && (strays(add(middle, pole, BESIDE)) || strays(add(middle, pole, -BESIDE)));
  };

  // Nothing changes along a chain until it is cut, so one edge can speak for a chain that is never cut.
  for (const chain of [...outer.chains, ...inner.chains]) {
    if (straysAlong(chain[0], chain[1])) return false;
    if (effort.endsStep(outer.size + inner.size)) yield;
  }
  for (const [{ from }, points] of cuts) {
    points.sort((a, b) => chord(from, a) - chord(from, b));
    for (let i = 1; i < points.length; i++) {
      if (chord(points[i - 1], points[i]) > BESIDE && straysAlong(points[i - 1], points[i])) return false;
      if (effort.endsStep(outer.size + inner.size)) yield;
    }
  }
  return true;
}

/** Where two edges cross, or the ends of each that lie on the other. */
function meetings(a: Edge, b: Edge): Vector[] {
  const point = crossing(a.from, a.to, b.from, b.to);
  return point ? [point] : [...endsOn(a, b), ...endsOn(b, a)];
}

function endsOn(edge: Edge, { from, to }: Edge): Vector[] {
  return [edge.from, edge.to].filter((end) => angleToArc(end, from, to) <= TOUCHING);
}
