// How two parts lie to each other. A boundary belongs to its part.

import { somePair, type Edge } from '../../values/geo-edges.js';
import { add, angleToArc, chord, crossing, normal, TOUCHING, unit, type Vector } from '../../values/geo-sphere.js';
import type { Part } from './part.js';

/** How far beside an edge to look for what lies there: 0.6 mm, well clear of touching it. */
const BESIDE = 100 * TOUCHING;

export function partsMeet(a: Part, b: Part): boolean {
  if (!a.box.meets(b.box)) return false;
  // A chain that meets no edge of the other part is wholly inside it or wholly outside.
  return (
    a.chains.some((chain) => b.holds(chain[0])) ||
    b.chains.some((chain) => a.holds(chain[0])) ||
    somePair(a.edges, b.edges, (first, second) => meetings(first, second).length > 0)
  );
}

/**
 * Whether a line or polygon lies wholly in a polygon. The edges of both cut each other into stretches, and cut the
 * sphere into areas that each border on a stretch. So it is enough to look on and beside the middle of each stretch.
 */
export function partCovers(outer: Part, inner: Part): boolean {
  if (!inner.chains.every((chain) => outer.holds(chain[0]))) return false;
  const cuts = new Map<Edge, Vector[]>();
  const cut = (edge: Edge, point: Vector): void => {
    const points = cuts.get(edge);
    if (points) points.push(point);
    else cuts.set(edge, [edge.from, edge.to, point]);
  };
  somePair(outer.edges, inner.edges, (first, second) => {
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
  if ([...outer.chains, ...inner.chains].some((chain) => straysAlong(chain[0], chain[1]))) return false;
  for (const [{ from }, points] of cuts) {
    points.sort((a, b) => chord(from, a) - chord(from, b));
    for (let i = 1; i < points.length; i++) {
      if (chord(points[i - 1], points[i]) > BESIDE && straysAlong(points[i - 1], points[i])) return false;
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
