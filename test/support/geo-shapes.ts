// Seeded random shapes, crowded where spherical code goes wrong.

import { s2 } from 's2js';
import { seeded } from './random.js';
import { s2Point } from './geo-oracle.js';

/** The poles, the antimeridian, edges and corners of the S2 cube, the middle of a face, and an ordinary place. */
export const HOT_SPOTS = [
  [0, 90],
  [0, -90],
  [180, -17],
  [180, 45],
  [45, 0],
  [-135, 35.26439],
  [45, -35.26439],
  [90, 0],
  [2.35, 48.85],
];

export class ShapeMaker {
  constructor(seed) {
    ({ next: this.random, pick: this.pick } = seeded(seed));
  }

  /** The place `reach` radians away on a heading. */
  step(position, reach, heading) {
    const { vector } = s2Point(position);
    const across = vector.ortho();
    const direction = across.mul(Math.cos(heading)).add(vector.cross(across).mul(Math.sin(heading)));
    const moved = vector.mul(Math.cos(reach)).add(direction.mul(Math.sin(reach)));
    const { lat, lng } = s2.LatLng.fromPoint(s2.Point.fromVector(moved));
    return [(lng * 180) / Math.PI, (lat * 180) / Math.PI];
  }

  near(position, reach) {
    return this.step(position, reach * this.random(), 2 * Math.PI * this.random());
  }

  /** A star, so it never crosses itself, that keeps between half of `reach` and all of it. It winds either way. */
  ring(centre, reach) {
    const count = 6 + Math.floor(this.random() * 6);
    const heading = (i) => (2 * Math.PI * (i + 0.3 * this.random())) / count;
    const ring = Array.from({ length: count }, (_, i) =>
      this.step(centre, reach * (0.5 + this.random() / 2), heading(i)),
    );
    if (this.random() < 0.5) ring.reverse();
    return [...ring, ring[0]];
  }

  polygon(centre, reach) {
    const outer = this.ring(centre, reach);
    return this.random() < 0.4 ? [outer, this.ring(centre, reach * 0.3)] : [outer];
  }

  /** A geometry of about `scale` radians, about that far from a place. */
  geometry(type, place, scale) {
    const member = () => {
      const centre = this.near(place, scale);
      const reach = Math.min(1.5, scale * 1.5 * this.random() ** 2 + scale / 100);
      if (type.endsWith('Point')) return centre;
      if (type.endsWith('Polygon')) return this.polygon(centre, reach);
      return Array.from({ length: 2 + Math.floor(this.random() * 3) }, () => this.near(centre, reach));
    };
    return { type, coordinates: type.startsWith('Multi') ? [member(), member()] : member() };
  }
}

export const TYPES = ['Point', 'MultiPoint', 'LineString', 'MultiLineString', 'Polygon', 'MultiPolygon'];

export const point = (lng, lat, ...altitude) => ({ type: 'Point', coordinates: [lng, lat, ...altitude] });
export const line = (...coordinates) => ({ type: 'LineString', coordinates });
export const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
export const ring = (...positions) => [...positions, positions[0]];
export const square = (west, south, east, north) => ring([west, south], [east, south], [east, north], [west, north]);
