// A whole geometry, made ready for exact tests on the sphere.

import { Box } from '../../values/geo-edges.js';
import { add, chord, norm, unit, type Cap, type Vector } from '../../values/geo-sphere.js';
import type { Geometry } from '../../values/geojson.js';
import type { Region } from './covering.js';
import { Part } from './part.js';
import { partCovers, partsMeet } from './relate.js';

export class Shape implements Region {
  readonly parts: readonly Part[];

  constructor(geometry: Geometry) {
    this.parts = partsOf(geometry);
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

  meets(other: Shape): boolean {
    return this.parts.some((part) => other.parts.some((otherPart) => partsMeet(part, otherPart)));
  }

  /** As `covers`, except that, as in Dgraph, a polygon does not contain its equal. */
  contains(inner: Shape): boolean {
    return this.covers(inner) && !inner.covers(this);
  }

  /** Whether each point, line and polygon of `inner` lies in some one polygon of this shape. */
  covers(inner: Shape): boolean {
    if (this.parts[0].kind !== 'polygon') return false;
    return inner.parts.every((part) =>
      part.kind === 'points'
        ? part.chains.every((chain) => this.holds(chain[0]))
        : this.parts.some((outer) => partCovers(outer, part)),
    );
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
