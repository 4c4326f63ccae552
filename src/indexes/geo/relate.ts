// Tests how two components lie to each other. A component includes its boundary.

import type { Coroutine } from '../../base/coroutine.js';
import { someArcPair, type Arc } from '../../values/geo/arcs.js';
import { add, angleToArc, chord, crossing, normal, TOLERANCE, unit, type Vector3 } from '../../values/geo/sphere.js';
import type { Component } from './component.js';

/** How far beside an edge to look for what lies there: 0.6 mm, well clear of touching it. */
const SIDE_OFFSET = 100 * TOLERANCE;

/** One step of a coroutine looks at about this many edges. */
const ARCS_PER_YIELD = 4096;

/** Counts the work of one comparison of two shapes, so that it can be cut into steps. */
export class WorkCounter {
  private arcs = 0;

  /** Adds work on this many edges, and returns whether that ends a step. */
  shouldYield(arcs: number): boolean {
    if ((this.arcs += arcs) < ARCS_PER_YIELD) return false;
    this.arcs = 0;
    return true;
  }
}

export function* componentsIntersect(a: Component, b: Component, work: WorkCounter): Coroutine<boolean> {
  // A chain that meets no edge of the other component is wholly inside it or wholly outside.
  for (const [component, other] of [
    [a, b],
    [b, a],
  ]) {
    for (const chain of component.chains) {
      if (other.containsPoint(chain[0])) return true;
      if (work.shouldYield(other.size)) yield;
    }
  }
  return yield* someArcPair(a.arcs, b.arcs, (first, second) => intersections(first, second).length > 0);
}

/**
 * Whether a line or polygon lies wholly in a polygon. The edges of both cut each other into pieces, and cut the
 * sphere into areas that each border on a piece. So it is enough to look on and beside the middle of each piece.
 */
export function* componentCovers(outer: Component, inner: Component, work: WorkCounter): Coroutine<boolean> {
  for (const chain of inner.chains) {
    if (work.shouldYield(outer.size)) yield;
    if (!outer.containsPoint(chain[0])) return false;
  }
  const cuts = new Map<Arc, Vector3[]>();
  const cut = (arc: Arc, point: Vector3): void => {
    const points = cuts.get(arc);
    if (points) points.push(point);
    else cuts.set(arc, [arc.from, arc.to, point]);
  };
  yield* someArcPair(outer.arcs, inner.arcs, (first, second) => {
    for (const point of intersections(first, second)) {
      cut(first, point);
      cut(second, point);
    }
    return false;
  });

  const isUncovered = (point: Vector3) => !outer.containsPoint(point) && inner.containsPoint(point);
  const isUncoveredAlong = (from: Vector3, to: Vector3): boolean => {
    const middle = unit(add(from, to));
    if (isUncovered(middle)) return true;
    const pole = normal(from, to);
    return (
      inner.kind === 'polygon' &&
      (isUncovered(add(middle, pole, SIDE_OFFSET)) || isUncovered(add(middle, pole, -SIDE_OFFSET)))
    );
  };

  // Nothing changes along a chain until it is cut, so one edge can speak for a chain that is never cut.
  for (const chain of [...outer.chains, ...inner.chains]) {
    if (isUncoveredAlong(chain[0], chain[1])) return false;
    if (work.shouldYield(outer.size + inner.size)) yield;
  }
  for (const [{ from }, points] of cuts) {
    points.sort((a, b) => chord(from, a) - chord(from, b));
    for (let i = 1; i < points.length; i++) {
      if (chord(points[i - 1], points[i]) > SIDE_OFFSET && isUncoveredAlong(points[i - 1], points[i])) return false;
      if (work.shouldYield(outer.size + inner.size)) yield;
    }
  }
  return true;
}

/** Where two edges cross, or the ends of each that lie on the other. */
function intersections(a: Arc, b: Arc): Vector3[] {
  const point = crossing(a.from, a.to, b.from, b.to);
  return point ? [point] : [...endsOn(a, b), ...endsOn(b, a)];
}

function endsOn(arc: Arc, { from, to }: Arc): Vector3[] {
  return [arc.from, arc.to].filter((end) => angleToArc(end, from, to) <= TOLERANCE);
}
