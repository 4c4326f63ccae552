import type { Geometry, Position } from '../../values/geo/geojson.js';
import { angle, EARTH_RADIUS, RADIANS, TOLERANCE, toVector, type Cap, type Vector3 } from '../../values/geo/sphere.js';
import { Shape } from './shape.js';

/** No two places are further apart, in metres. */
export const MAX_DISTANCE = Math.PI * EARTH_RADIUS;

/** A place that distances are measured from, in metres. */
export class QueryPoint {
  readonly vector: Vector3;
  private readonly lng: number;
  private readonly lat: number;
  private readonly cosLat: number;

  constructor(position: Position) {
    this.vector = toVector(position);
    this.lng = position[0];
    this.lat = position[1];
    this.cosLat = Math.cos(this.lat * RADIANS);
  }

  cap(metres: number): Cap {
    return { centre: this.vector, radius: metres / EARTH_RADIUS + TOLERANCE };
  }

  /** Infinity may stand for any distance beyond `bound`. */
  toPoint(position: Position, bound = Infinity): number {
    const north = (position[1] - this.lat) * RADIANS;
    if (Math.abs(north) * EARTH_RADIUS > bound + 1) return Infinity;
    const up = Math.sin(north / 2);
    const across = Math.sin((position[0] - this.lng) * (RADIANS / 2));
    const haversine = up * up + Math.abs(this.cosLat * Math.cos(position[1] * RADIANS)) * across * across;
    // The haversine is the quicker formula, but loses half its digits near the antipode.
    return (
      EARTH_RADIUS * (haversine < 0.99 ? 2 * Math.asin(Math.sqrt(haversine)) : angle(this.vector, toVector(position)))
    );
  }

  to(geometry: Geometry): number {
    if (geometry.type === 'Point') return this.toPoint(geometry.coordinates);
    return new Shape(geometry).angleTo(this.vector) * EARTH_RADIUS;
  }
}
