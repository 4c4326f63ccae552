import type { Steps } from '../../base/coroutine.js';
import { edgesOf, edgeTree, somePair, type Edge } from './arcs.js';
import { angleToArc, chord, cross, crossing, dot, normal, TOUCHING, type Vector } from './sphere.js';

/** Headings that differ by less than this are the same, as on the two sides of a slit. */
const PARALLEL = 1e-6;

/** A place where a ring passes through itself. It may touch itself, or double back, as real outlines do. */
export function* selfCrossing(ring: readonly Vector[]): Steps<Vector | undefined> {
  const edges = edgesOf(ring);
  const tree = edgeTree(edges);
  let following: Map<Edge, Edge> | undefined;
  const after = (edge: Edge): Vector => {
    following ??= new Map(edges.slice(1).map((next, i) => [edges[i], next]));
    return (following.get(edge) ?? edges[0]).to;
  };

  /** The edge `a` ends on `b`, and the ring goes on to the other side of it. */
  const passesAtEnd = (a: Edge, b: Edge): Vector | undefined => {
    const point = a.to;
    if (angleToArc(point, b.from, b.to) > TOUCHING || chord(point, b.from) <= TOUCHING) return undefined;
    const onward = chord(point, b.to) <= TOUCHING ? after(b) : b.to;
    return separates(point, [b.from, onward], [a.from, after(a)]) ? point : undefined;
  };

  let found: Vector | undefined;
  yield* somePair(tree, tree, (a, b) => {
    const neighbours = a.to === b.from || (a === edges[0] && b === edges.at(-1));
    if (!neighbours) found = crossing(a.from, a.to, b.from, b.to) ?? passesAtEnd(a, b) ?? passesAtEnd(b, a);
    return found !== undefined;
  });
  return found;
}

/** Whether, going round `hub`, the directions to the two `fence` points and the two `others` strictly alternate. */
function separates(hub: Vector, fence: readonly Vector[], others: readonly Vector[]): boolean {
  const zero = normal(hub, fence[0]);
  const heading = (target: Vector): number => {
    const pole = normal(hub, target);
    return Math.PI - Math.atan2(dot(cross(zero, pole), hub), -dot(zero, pole));
  };
  const limit = heading(fence[1]);
  const [low, high] = others.map(heading).sort((a, b) => a - b);
  return low > PARALLEL && low < limit - PARALLEL && high > limit + PARALLEL && high < 2 * Math.PI - PARALLEL;
}
