// One piece of a geometry, made ready for exact tests on the sphere.

import { Box, edgesOf, edgeTree, someEdge, toChain, type Edge, type EdgeTree } from '../../values/geo/arcs.js';
import type { Position } from '../../values/geo/geojson.js';
import {
  angleToArc,
  areaAwayFrom,
  dot,
  normal,
  toVector,
  TOUCHING,
  type Cap,
  type Vector,
} from '../../values/geo/sphere.js';

/** A point well clear of a polygon's boundary, whose side is known. */
interface Landmark {
  readonly point: Vector;
  readonly inside: boolean;
}

/** Some points, one line, or one polygon. */
export class Part {
  /** The line, each ring, or each point. */
  readonly chains: readonly (readonly Vector[])[];
  readonly edges: EdgeTree;
  /** Holds the edges and all that they enclose. */
  readonly box = new Box();
  /** How many positions it has. A test of one point may have to look at the edges between all of them. */
  readonly size: number;
  private readonly landmarks: Landmark[] = [];

  constructor(
    readonly kind: 'points' | 'line' | 'polygon',
    chains: readonly (readonly Position[])[],
  ) {
    this.chains = chains.map(toChain);
    this.size = this.chains.reduce((sum, chain) => sum + chain.length, 0);
    this.edges = edgeTree(this.chains.flatMap(edgesOf));
    this.box.includeBox(this.edges);
    if (kind === 'polygon') this.includeBulges();
  }

  /** Whether a point is on the part or inside it. */
  holds(point: Vector): boolean {
    return this.touches({ centre: point, radius: TOUCHING });
  }

  touches(cap: Cap): boolean {
    return this.box.gap(cap.centre) <= cap.radius && (this.edgeTouches(cap) || this.encloses(cap.centre));
  }

  /** The angle to the nearest point of the part, or `bound` if that is less. */
  angleTo(point: Vector, bound: number): number {
    const gap = this.box.gap(point);
    if (gap >= bound) return bound;
    let least = bound;
    someEdge(
      this.edges,
      (box) => box.gap(point) < least,
      ({ from, to }) => (least = Math.min(least, angleToArc(point, from, to))) <= TOUCHING,
    );
    return least <= TOUCHING || (gap === 0 && this.encloses(point)) ? 0 : least;
  }

  private edgeTouches({ centre, radius }: Cap): boolean {
    return someEdge(
      this.edges,
      (box) => box.gap(centre) <= radius,
      ({ from, to }) => angleToArc(centre, from, to) <= radius,
    );
  }

  /** For a point off the boundary: walks from it to a landmark, and changes side at each edge on the way. */
  private encloses(point: Vector): boolean {
    if (this.kind !== 'polygon') return false;
    const landmark = this.landmarkFor(point);
    const pole = normal(point, landmark.point);
    let { inside } = landmark;
    const pass = ({ from, to }: Edge): boolean => {
      // A vertex right on the path counts as lying below it, for both of its edges alike.
      const rises = dot(pole, to) > 0;
      if (rises === dot(pole, from) > 0) return false;
      const edgePole = normal(from, to);
      if (dot(edgePole, point) > 0 === rises && dot(edgePole, landmark.point) > 0 !== rises) inside = !inside;
      return false;
    };
    someEdge(this.edges, (box) => box.straddles(pole), pass);
    return inside;
  }

  /** The path has no clear direction to a landmark that is next to the point, or opposite it. */
  private landmarkFor(point: Vector): Landmark {
    for (let i = 0; ; i++) {
      const landmark = (this.landmarks[i] ??= this.placeLandmark(i));
      if (Math.abs(dot(landmark.point, point)) < 0.99) return landmark;
    }
  }

  private placeLandmark(number: number): Landmark {
    for (let step = 0; ; step++) {
      const point = toVector([-151.31 + 97.13 * number + 0.7548 * step, -37.77 + 0.5698 * step]);
      if (this.edgeTouches({ centre: point, radius: 1e-7 })) continue;
      // A point is on the smaller side of a ring when the other side is more than a hemisphere.
      const rings = this.chains.filter((ring) => areaAwayFrom(point, ring) > 2 * Math.PI);
      return { point, inside: rings.length % 2 === 1 };
    }
  }

  /** The inside reaches out of the box of its edges only where it holds the end of an axis. */
  private includeBulges(): void {
    const { low, high } = this.edges;
    const spans = (axis: keyof Vector) => low[axis] <= 0 && high[axis] >= 0;
    for (const axis of AXES) {
      if (!AXES.every((other) => other === axis || spans(other))) continue;
      for (const end of [1, -1]) {
        const point = { x: 0, y: 0, z: 0, [axis]: end };
        if (this.edgeTouches({ centre: point, radius: TOUCHING }) || this.encloses(point)) this.box.include(point);
      }
    }
  }
}

const AXES = ['x', 'y', 'z'] as const;
