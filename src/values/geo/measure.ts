// Distances and areas for the page. Everything exported here is public.

import { GraphError } from '../../base/errors.js';
import type { Geometry, Position } from './geojson.js';
import { add, angle, areaAwayFrom, EARTH_RADIUS, toVector, unit, type Vector3 } from './sphere.js';

/** A place on the earth: `{ lng, lat }`, `[lng, lat]` or a GeoJSON point. */
export type GeoPoint =
  | { readonly lng: number; readonly lat: number }
  | Readonly<Position>
  | { readonly type: 'Point'; readonly coordinates: Readonly<Position> };

/** How `formatDistance` and `formatArea` print. */
export interface MeasureOptions {
  /** Metric by default. */
  units?: 'metric' | 'imperial';
  /** For the digits and separators; `'en'` by default. */
  locale?: string;
}

/** The metres between two places along a great circle, on the same sphere that queries use. */
export function geoDistance(from: GeoPoint, to: GeoPoint): number {
  return angle(checked(positionOf(from)), checked(positionOf(to))) * EARTH_RADIUS;
}

/** The square metres inside a polygon or multipolygon, less its holes. Points and lines have none. */
export function geoArea(geometry: Geometry): number {
  if (!(geometry as Partial<Geometry> | null)?.coordinates) refuse('a GeoJSON geometry');
  if (geometry.type === 'Polygon') return polygonArea(geometry.coordinates);
  if (geometry.type !== 'MultiPolygon') return 0;
  return geometry.coordinates.reduce((sum, rings) => sum + polygonArea(rings), 0);
}

/** Metres as text, such as `850 m`, `12.3 km` or `7.64 mi`. */
export function formatDistance(meters: number, { units, locale }: MeasureOptions = {}): string {
  return format(meters, units === 'imperial' ? { ft: 0.3048, mi: 1609.344 } : { m: 1, km: 1000 }, locale);
}

/** Square metres as text, such as `640 m²`, `2.5 ha`, `105 km²` or `6.18 ac`. */
export function formatArea(squareMeters: number, { units, locale }: MeasureOptions = {}): string {
  const imperial = { 'ft²': 0.3048 ** 2, ac: 4046.8564224, 'mi²': 1609.344 ** 2 };
  return format(squareMeters, units === 'imperial' ? imperial : { 'm²': 1, ha: 1e4, 'km²': 1e6 }, locale);
}

function positionOf(point: GeoPoint): unknown {
  const { lng, lat, coordinates } = Object(point) as Record<string, unknown>;
  return lng === undefined ? (coordinates ?? point) : [lng, lat];
}

/** Any longitude will do, since a panned map gives those past 180. */
function checked(position: unknown): Vector3 {
  const [lng, lat] = Array.isArray(position) ? (position as number[]) : [];
  if (Number.isFinite(lng) && Number.isFinite(lat) && Math.abs(lat) < 90 + 1e-9) return toVector([lng, lat]);
  return refuse('{ lng, lat } or [lng, lat], with a latitude from -90 to 90');
}

function refuse(expected: string): never {
  throw new GraphError('invalid-argument', `Expected ${expected}.`);
}

/** As in a search, a ring is a hole when it lies within an odd number of the others, wherever it is listed. */
function polygonArea(outlines: readonly Position[][]): number {
  const rings = outlines.filter(({ length }) => length > 1).map((outline) => outline.map(checked));
  const areas = rings.map(ringArea);
  const signed = rings.map(([first, second], i) => {
    // Rings may touch at a vertex, but not along an edge.
    const point = unit(add(first, second));
    const around = rings.filter((other, j) => areas[j] > areas[i] && areaAwayFrom(point, other) > 2 * Math.PI);
    return around.length % 2 ? -areas[i] : areas[i];
  });
  return signed.reduce((sum, area) => sum + area, 0) * EARTH_RADIUS ** 2;
}

function ringArea(ring: readonly Vector3[]): number {
  // Triangles that fan out from the ring's own vertex are as small as the ring, which keeps their sum accurate.
  const area = areaAwayFrom(add(ring[0], ring[0], -2), ring);
  return Math.min(area, 4 * Math.PI - area);
}

/** In the largest unit that the amount fills, to three digits but never rounding whole ones away. */
function format(amount: number, sizes: Record<string, number>, locale = 'en'): string {
  const units = Object.entries(sizes);
  const [name, size] = units.findLast((unit) => Math.abs(amount) >= unit[1] * 0.9995) ?? units[0];
  // Less than a millionth is the noise of rounding.
  const value = Number((amount / size).toFixed(6));
  const digits = Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return `${value.toLocaleString(locale, digits)} ${name}`;
}
