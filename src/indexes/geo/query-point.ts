import type { Geometry, Position } from '../../values/geo/geojson.js';
import { angle, EARTH_RADIUS, RADIANS, TOLERANCE, toVector, type Cap, type Vector3 } from '../../values/geo/sphere.js';
import { Shape } from './shape.js';

/** No two places are further apart, in metres. */
export const MAX_DISTANCE = Math.PI * EARTH_RADIUS;

/** A point this close to the edge of a cap, as a share of its squared chord, is left to the exact formula. */
const BOUND_SLACK = 1e-6;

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

  /** Returns a test of whether a point is in the cap, which must be centred here. It agrees with `toPoint`. */
  testWithin({ radius }: Cap): (position: Position) => boolean {
    const { lng, lat, cosLat } = this;
    const metres = radius * EARTH_RADIUS;
    const squaredChord = (2 * Math.sin(Math.min(radius, Math.PI) / 2)) ** 2;
    const [surelyInside, surelyOutside] = [squaredChord * (1 - BOUND_SLACK), squaredChord * (1 + BOUND_SLACK)];
    // A squared chord is n² + w e², where n and e are the chords of the differences in latitude and longitude, and w is
    // the product of the latitudes' cosines. Bounds on all three decide nearly every point without trigonometry.
    const fromEquator = Math.abs(lat) * RADIANS;
    const maxWeight = Math.abs(cosLat) * Math.cos(Math.max(0, fromEquator - radius));
    const minWeight = Math.abs(cosLat) * Math.cos(Math.min(Math.PI / 2, fromEquator + radius));
    return (position) => {
      const north = (position[1] - lat) * RADIANS;
      const east = (position[0] - lng) * RADIANS;
      if (north * north + maxWeight * east * east < surelyInside) return true;
      // The square of the chord of an angle x lies between x² (1 - x² / 12) and x².
      const shrink = 1 - (north * north + east * east) / 12;
      if ((north * north + minWeight * east * east) * shrink > surelyOutside) return false;
      return this.toPoint(position, metres) <= metres;
    };
  }

  to(geometry: Geometry): number {
    if (geometry.type === 'Point') return this.toPoint(geometry.coordinates);
    return new Shape(geometry).angleTo(this.vector) * EARTH_RADIUS;
  }
}
