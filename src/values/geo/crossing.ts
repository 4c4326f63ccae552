import type { Coroutine } from '../../base/coroutine.js';
import { arcsOf, arcTree, someArcPair, type Arc } from './arcs.js';
import { angleToArc, chord, cross, crossing, dot, normal, TOLERANCE, type Vector3 } from './sphere.js';

/** Headings that differ by less than this are the same, as on the two sides of a slit. */
const PARALLEL = 1e-6;

/** A place where a ring passes through itself. It may touch itself, or double back, as real outlines do. */
export function* selfCrossing(ring: readonly Vector3[]): Coroutine<Vector3 | undefined> {
  const arcs = arcsOf(ring);
  const tree = arcTree(arcs);
  let following: Map<Arc, Arc> | undefined;
  const after = (arc: Arc): Vector3 => {
    following ??= new Map(arcs.slice(1).map((next, i) => [arcs[i], next]));
    return (following.get(arc) ?? arcs[0]).to;
  };

  /** The edge `a` ends on `b`, and the ring goes on to the other side of it. */
  const passesAtEnd = (a: Arc, b: Arc): Vector3 | undefined => {
    const point = a.to;
    if (angleToArc(point, b.from, b.to) > TOLERANCE || chord(point, b.from) <= TOLERANCE) return undefined;
    const onward = chord(point, b.to) <= TOLERANCE ? after(b) : b.to;
    return separates(point, [b.from, onward], [a.from, after(a)]) ? point : undefined;
  };

  let found: Vector3 | undefined;
  yield* someArcPair(tree, tree, (a, b) => {
    const neighbours = a.to === b.from || (a === arcs[0] && b === arcs.at(-1));
    if (!neighbours) found = crossing(a.from, a.to, b.from, b.to) ?? passesAtEnd(a, b) ?? passesAtEnd(b, a);
    return found !== undefined;
  });
  return found;
}

/** Whether, going round `hub`, the directions to the two `fence` points and the two `others` strictly alternate. */
function separates(hub: Vector3, fence: readonly Vector3[], others: readonly Vector3[]): boolean {
  const zero = normal(hub, fence[0]);
  const heading = (target: Vector3): number => {
    const pole = normal(hub, target);
    return Math.PI - Math.atan2(dot(cross(zero, pole), hub), -dot(zero, pole));
  };
  const limit = heading(fence[1]);
  const [low, high] = others.map(heading).sort((a, b) => a - b);
  return low > PARALLEL && low < limit - PARALLEL && high > limit + PARALLEL && high < 2 * Math.PI - PARALLEL;
}
