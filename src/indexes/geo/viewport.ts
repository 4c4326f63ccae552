// A box of longitudes and latitudes. Unlike a polygon's edges, its top and bottom follow parallels.

import type { Coroutine } from '../../base/coroutine.js';
import { someArc, type Arc } from '../../values/geo/arcs.js';
import type { Position } from '../../values/geo/geojson.js';
import { add, angle, cross, normal, RADIANS, toPosition, toVector, type Cap } from '../../values/geo/sphere.js';
import type { Region } from './covering.js';
import { Shape } from './shape.js';

/** The rounding error, in degrees, that a position may have after trigonometry. */
const ROUNDING = 1e-10;

export class Viewport implements Region {
  private readonly west: number;
  private readonly east: number;
  /** Degrees eastward from `west` to `east`. */
  private readonly width: number;
  private sides?: Shape;

  /** Longitudes may have any size, and wrap. A box whose west exceeds its east spans the antimeridian. */
  constructor(
    west: number,
    private readonly south: number,
    east: number,
    private readonly north: number,
  ) {
    const whole = east - west >= 360;
    this.west = whole ? -180 : wrap(west);
    this.east = whole ? 180 : wrap(east);
    this.width = this.east - this.west + (this.east < this.west ? 360 : 0);
  }

  get bound(): Cap {
    const { west, south, north, width } = this;
    const centre = toVector([west + width / 2, (south + north) / 2]);
    const reach = (lat: number) => angle(centre, toVector([west, lat]));
    return { centre, radius: width > 180 ? Math.PI : Math.max(reach(south), reach(north)) };
  }

  touches({ centre, radius }: Cap): boolean {
    const [lng, lat] = toPosition(centre);
    const reach = radius / RADIANS;
    if (lat + reach < this.south || lat - reach > this.north) return false;
    if (Math.abs(lat) + reach >= 90) return true;
    const spread = Math.asin(Math.min(1, Math.sin(radius) / Math.cos(lat * RADIANS))) / RADIANS;
    return Math.abs(wrap(lng - this.west - this.width / 2)) <= spread + this.width / 2;
  }

  containsPoint(position: Position): boolean {
    const lng = clamp(position[0], 180);
    const lat = clamp(position[1], 90);
    if (lat < this.south || lat > this.north) return false;
    return this.spans(lng) || Math.abs(lat) === 90 || (Math.abs(lng) === 180 && this.spans(-lng));
  }

  /** A shape that meets neither side and crosses neither parallel has each chain wholly inside or wholly outside. */
  *intersects(shape: Shape): Coroutine<boolean> {
    const { west, south, east, north } = this;
    const side = (lng: number) => [south, (south + north) / 2, north].map((lat) => [lng, lat]);
    this.sides ??= new Shape({ type: 'MultiLineString', coordinates: [side(west), side(east)] });
    return (
      shape.components.some((component) =>
        component.chains.some((chain) => this.containsRounded(toPosition(chain[0]))),
      ) ||
      (yield* shape.intersects(this.sides)) ||
      this.parallelIntersects(south, shape) ||
      this.parallelIntersects(north, shape)
    );
  }

  private spans(lng: number): boolean {
    return this.west <= this.east ? lng >= this.west && lng <= this.east : lng >= this.west || lng <= this.east;
  }

  /** For a position that has been through trigonometry, and may have left the top or bottom by a rounding error. */
  private containsRounded([lng, lat]: Position): boolean {
    return lat >= this.south - ROUNDING && lat <= this.north + ROUNDING && this.spans(lng);
  }

  private parallelIntersects(lat: number, shape: Shape): boolean {
    const height = Math.sin(lat * RADIANS);
    const intersects = ({ from, to }: Arc): boolean => {
      // At the angle t along the edge, its height is `peak * cos(t - peakAt)`.
      const ahead = cross(normal(from, to), from);
      const peakAt = Math.atan2(ahead.z, from.z);
      const offset = Math.acos(height / Math.hypot(from.z, ahead.z));
      const crossesAt = (t: number) =>
        (t + 2 * Math.PI) % (2 * Math.PI) <= angle(from, to) &&
        this.spans(toPosition(add(add(from, from, Math.cos(t) - 1), ahead, Math.sin(t)))[0]);
      return this.containsRounded(toPosition(to)) || crossesAt(peakAt - offset) || crossesAt(peakAt + offset);
    };
    return shape.components.some(({ arcs }) =>
      someArc(arcs, (box) => box.minZ <= height && height <= box.maxZ, intersects),
    );
  }
}

function wrap(lng: number): number {
  return Math.abs(lng) <= 180 ? lng : lng - 360 * Math.round(lng / 360);
}

function clamp(degrees: number, limit: number): number {
  return Math.max(-limit, Math.min(degrees, limit));
}
