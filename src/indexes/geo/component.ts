// One piece of a geometry, made ready for exact tests on the sphere.

import { arcsOf, arcTree, Box, someArc, toChain, type Arc, type ArcTree } from '../../values/geo/arcs.js';
import type { Position } from '../../values/geo/geojson.js';
import {
  angleToArc,
  areaAwayFrom,
  dot,
  normal,
  TOLERANCE,
  toVector,
  type Cap,
  type Vector3,
} from '../../values/geo/sphere.js';

/** A point well clear of a polygon's boundary, whose side is known. */
interface ReferencePoint {
  readonly point: Vector3;
  readonly inside: boolean;
}

/** Some points, one line, or one polygon. */
export class Component {
  /** The line, each ring, or each point. */
  readonly chains: readonly (readonly Vector3[])[];
  readonly arcs: ArcTree;
  /** Holds the edges and all that they enclose. */
  readonly box = new Box();
  /** How many positions it has. A test of one point may have to look at the edges between all of them. */
  readonly size: number;
  private readonly references: ReferencePoint[] = [];

  constructor(
    readonly kind: 'points' | 'line' | 'polygon',
    chains: readonly (readonly Position[])[],
  ) {
    this.chains = chains.map(toChain);
    this.size = this.chains.reduce((sum, chain) => sum + chain.length, 0);
    this.arcs = arcTree(this.chains.flatMap(arcsOf));
    this.box.includeBox(this.arcs);
    if (kind === 'polygon') this.includeBulges();
  }

  /** Whether a point is on the component or inside it. */
  containsPoint(point: Vector3): boolean {
    return this.touches({ centre: point, radius: TOLERANCE });
  }

  touches(cap: Cap): boolean {
    return this.box.gap(cap.centre) <= cap.radius && (this.arcTouches(cap) || this.encloses(cap.centre));
  }

  /** The angle to the nearest point of the component, or `bound` if that is less. */
  angleTo(point: Vector3, bound: number): number {
    const gap = this.box.gap(point);
    if (gap >= bound) return bound;
    let least = bound;
    someArc(
      this.arcs,
      (box) => box.gap(point) < least,
      ({ from, to }) => (least = Math.min(least, angleToArc(point, from, to))) <= TOLERANCE,
    );
    return least <= TOLERANCE || (gap === 0 && this.encloses(point)) ? 0 : least;
  }

  private arcTouches({ centre, radius }: Cap): boolean {
    return someArc(
      this.arcs,
      (box) => box.gap(centre) <= radius,
      ({ from, to }) => angleToArc(centre, from, to) <= radius,
    );
  }

  /** For a point off the boundary: walks from it to a reference point, and changes side at each edge on the way. */
  private encloses(point: Vector3): boolean {
    if (this.kind !== 'polygon') return false;
    const reference = this.referenceFor(point);
    const pole = normal(point, reference.point);
    let { inside } = reference;
    const pass = ({ from, to }: Arc): boolean => {
      // A vertex right on the path counts as lying below it, for both of its edges alike.
      const rises = dot(pole, to) > 0;
      if (rises === dot(pole, from) > 0) return false;
      const arcPole = normal(from, to);
      if (dot(arcPole, point) > 0 === rises && dot(arcPole, reference.point) > 0 !== rises) inside = !inside;
      return false;
    };
    someArc(this.arcs, (box) => box.straddles(pole), pass);
    return inside;
  }

  /** The path has no clear direction to a reference point that is next to the point, or opposite it. */
  private referenceFor(point: Vector3): ReferencePoint {
    for (let i = 0; ; i++) {
      const reference = (this.references[i] ??= this.placeReference(i));
      if (Math.abs(dot(reference.point, point)) < 0.99) return reference;
    }
  }

  private placeReference(number: number): ReferencePoint {
    for (let step = 0; ; step++) {
      const point = toVector([-151.31 + 97.13 * number + 0.7548 * step, -37.77 + 0.5698 * step]);
      if (this.arcTouches({ centre: point, radius: 1e-7 })) continue;
      // A point is on the smaller side of a ring when the other side is more than a hemisphere.
      const rings = this.chains.filter((ring) => areaAwayFrom(point, ring) > 2 * Math.PI);
      return { point, inside: rings.length % 2 === 1 };
    }
  }

  /** The inside reaches out of the box of its edges only where it holds the end of an axis. */
  private includeBulges(): void {
    const { low, high } = this.arcs;
    const spans = (axis: keyof Vector3) => low[axis] <= 0 && high[axis] >= 0;
    for (const axis of AXES) {
      if (!AXES.every((other) => other === axis || spans(other))) continue;
      for (const end of [1, -1]) {
        const point = { x: 0, y: 0, z: 0, [axis]: end };
        if (this.arcTouches({ centre: point, radius: TOLERANCE }) || this.encloses(point)) this.box.include(point);
      }
    }
  }
}

const AXES = ['x', 'y', 'z'] as const;
