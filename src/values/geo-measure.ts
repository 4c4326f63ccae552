// Distances and areas for the page. Everything exported here is public.

import { add, angle, areaAwayFrom, EARTH_RADIUS, toVector } from './geo-sphere.js';
import type { Geometry, Position } from './geojson.js';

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
  return angle(toVector(positionOf(from)), toVector(positionOf(to))) * EARTH_RADIUS;
}

/** The square metres inside a polygon or multipolygon, less its holes. Points and lines have none. */
export function geoArea(geometry: Geometry): number {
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

function positionOf(point: GeoPoint): Readonly<Position> {
  if ('lng' in point) return [point.lng, point.lat];
  return 'coordinates' in point ? point.coordinates : point;
}

/** The largest ring is the outer one, wherever it stands: around a pole, data often lists the hole first. */
function polygonArea(rings: readonly Position[][]): number {
  const [outer = 0, ...holes] = rings.map(ringArea).sort((a, b) => b - a);
  return holes.reduce((area, hole) => area - hole, outer) * EARTH_RADIUS ** 2;
}

function ringArea(positions: readonly Position[]): number {
  const ring = positions.map(toVector);
  // Triangles that fan out from the ring's own vertex are as small as the ring, which keeps their sum accurate.
  const area = ring.length > 0 ? areaAwayFrom(add(ring[0], ring[0], -2), ring) : 0;
  return Math.min(area, 4 * Math.PI - area);
}

/** In the largest unit that the amount fills, to three digits but never rounding whole ones away. */
function format(amount: number, sizes: Record<string, number>, locale = 'en'): string {
  const units = Object.entries(sizes);
  const [name, size] = units.findLast((unit) => Math.abs(amount) >= unit[1] * 0.9995) ?? units[0];
  const value = amount / size;
  const digits = Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return `${value.toLocaleString(locale, digits)} ${name}`;
}
