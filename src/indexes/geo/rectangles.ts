// Rectangles as a flat map draws them. A polygon's edges are the shorter great-circle arcs between its corners, so a
// wide rectangle is another area on the sphere than it is on the map.

import type { Position } from '../../values/geo/geojson.js';
import { RADIANS } from '../../values/geo/sphere.js';

export interface Rectangle {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
  /** Whether the ring, read on the sphere, is far from what the map shows. */
  readonly isDistorted: boolean;
}

/** An edge that leaves its parallel by more degrees than this shows on any map wide enough to hold it. */
const MAX_BULGE = 1;

/** The rings of a polygon or a multipolygon, given as GeoJSON or as bare coordinates and not yet checked. */
export function ringsIn(input: unknown): Position[][] {
  const { type, coordinates: inner } = Object(input) as { type?: unknown; coordinates?: unknown };
  const coordinates = type === 'Polygon' || type === 'MultiPolygon' ? inner : input;
  if (!Array.isArray(coordinates)) return [];
  const items: unknown[] = coordinates;
  const rings = items.every(isRing) ? items : items.flat();
  return rings.every(isRing) ? rings : [];
}

/** Undefined unless the ring is closed, and runs along the four sides of its bounding box and nowhere else. */
export function rectangleOf(ring: readonly Position[]): Rectangle | undefined {
  const [west, east] = rangeOf(ring, 0);
  const [south, north] = rangeOf(ring, 1);
  if (west === east || south === north || west < -180 || east > 180 || south < -90 || north > 90) return undefined;
  const last = ring[ring.length - 1];
  if (ring[0][0] !== last[0] || ring[0][1] !== last[1]) return undefined;
  // Only the smaller side of a ring is its inside.
  let isDistorted = (east - west) * (Math.sin(north * RADIANS) - Math.sin(south * RADIANS)) >= 360;
  const sides = new Set<string>();
  for (let i = 1; i < ring.length; i++) {
    const [[fromLng, fromLat], [lng, lat]] = [ring[i - 1], ring[i]];
    if (lng === fromLng && lat === fromLat) continue;
    if (lng === fromLng && (lng === west || lng === east)) sides.add(`lng ${lng}`);
    else if (lat === fromLat && (lat === south || lat === north)) {
      sides.add(`lat ${lat}`);
      isDistorted ||= leavesParallel(lat, Math.abs(lng - fromLng));
    } else return undefined;
  }
  return sides.size === 4 ? { west, south, east, north, isDistorted } : undefined;
}

/** A distorted rectangle from -180 to 180 has no other sensible reading than the band between its two latitudes. */
export function worldBand(rings: readonly (readonly Position[])[]): Rectangle | undefined {
  const rectangle = rings.length === 1 ? rectangleOf(rings[0]) : undefined;
  return rectangle?.isDistorted && rectangle.east - rectangle.west === 360 ? rectangle : undefined;
}

/** A warning for each distorted rectangle. One that is over 180 degrees wide may be meant to cross the antimeridian. */
export function distortionWarnings(name: string, rings: readonly (readonly Position[])[]): string[] {
  return rings.flatMap((ring) => {
    const rectangle = rectangleOf(ring);
    if (!rectangle?.isDistorted) return [];
    const { west, south, east, north } = rectangle;
    const problem = `${name}() joins corners by the shortest way over the globe and takes the smaller side`;
    const advice = `For the box that a map shows, use inbox with [${west}, ${south}, ${east}, ${north}].`;
    return [`${problem}, so this wide rectangle is not the area that it is on a map. ${advice}`];
  });
}

function leavesParallel(lat: number, width: number): boolean {
  if (Math.abs(lat) === 90) return false;
  if (width >= 180) return true;
  const peak = Math.atan(Math.tan(Math.abs(lat) * RADIANS) / Math.cos((width / 2) * RADIANS)) / RADIANS;
  return peak - Math.abs(lat) > MAX_BULGE;
}

function rangeOf(ring: readonly Position[], axis: 0 | 1): [low: number, high: number] {
  return [
    ring.reduce((low, position) => Math.min(low, position[axis]), Infinity),
    ring.reduce((high, position) => Math.max(high, position[axis]), -Infinity),
  ];
}

function isRing(input: unknown): input is Position[] {
  const isPosition = (item: unknown) => Array.isArray(item) && item.length > 1 && item.every(Number.isFinite);
  return Array.isArray(input) && input.length > 3 && input.every(isPosition);
}
