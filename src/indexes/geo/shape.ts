// A whole geometry, made ready for exact tests on the sphere.

import type { Steps } from '../../base/coroutine.js';
import { Box } from '../../values/geo/arcs.js';
import type { Geometry } from '../../values/geo/geojson.js';
import { add, chord, norm, unit, type Cap, type Vector } from '../../values/geo/sphere.js';
import { Part } from './component.js';
import type { Region } from './covering.js';
import { Effort, partCovers, partsMeet } from './relate.js';

export class Shape implements Region {
  readonly parts: readonly Part[];
  /** How many positions it has. */
  readonly size: number;

  constructor(geometry: Geometry) {
    this.parts = partsOf(geometry);
    this.size = this.parts.reduce((sum, part) => sum + part.size, 0);
  }

  get bound(): Cap {
    const box = new Box();
    for (const part of this.parts) box.includeBox(part.box);
    const sum = add(box.low, box.high);
    // Anything in the box is within half a diagonal of its middle, which lies a little under the surface.
    const reach = chord(box.low, box.high) / 2 + Math.abs(1 - norm(sum) / 2);
    if (reach >= 1) return { centre: { x: 1, y: 0, z: 0 }, radius: Math.PI };
    return { centre: unit(sum), radius: 2 * Math.asin(reach / 2) };
  }

  touches(cap: Cap): boolean {
    return this.parts.some((part) => part.touches(cap));
  }

  holds(point: Vector): boolean {
    return this.parts.some((part) => part.holds(point));
  }

  /** The angle to the shape's nearest point; none from inside it. */
  angleTo(point: Vector): number {
    return this.parts.reduce((least, part) => part.angleTo(point, least), Infinity);
  }

  *meets(other: Shape): Steps<boolean> {
    const effort = new Effort();
    for (const part of this.parts) {
      for (const otherPart of other.parts) {
        if (part.box.meets(otherPart.box) && (yield* partsMeet(part, otherPart, effort))) return true;
      }
      if (effort.endsStep(other.parts.length)) yield;
    }
    return false;
  }

  /** As `covers`, except that, as in Dgraph, a polygon does not contain its equal. */
  *contains(inner: Shape): Steps<boolean> {
    return (yield* this.covers(inner)) && !(yield* inner.covers(this));
  }

  /** Whether each point, line and polygon of `inner` lies in some one polygon of this shape. */
  *covers(inner: Shape): Steps<boolean> {
    if (this.parts[0].kind !== 'polygon') return false;
    const effort = new Effort();
    for (const part of inner.parts) if (!(yield* this.coversPart(part, effort))) return false;
    return true;
  }

  private *coversPart(part: Part, effort: Effort): Steps<boolean> {
    if (part.kind !== 'points') {
      for (const outer of this.parts) if (yield* partCovers(outer, part, effort)) return true;
      return false;
    }
    for (const [point] of part.chains) {
      if (!this.holds(point)) return false;
      if (effort.endsStep(this.size)) yield;
    }
    return true;
  }
}

function partsOf({ type, coordinates }: Geometry): Part[] {
  switch (type) {
    case 'Point':
      return [new Part('points', [[coordinates]])];
    case 'MultiPoint':
      return [
        new Part(
          'points',
          coordinates.map((position) => [position]),
        ),
      ];
    case 'LineString':
      return [new Part('line', [coordinates])];
    case 'MultiLineString':
      return coordinates.map((line) => new Part('line', [line]));
    case 'Polygon':
      return [new Part('polygon', coordinates)];
    case 'MultiPolygon':
      return coordinates.map((rings) => new Part('polygon', rings));
  }
}
