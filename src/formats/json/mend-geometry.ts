// Mends the faults that real boundary files have, and keeps the area that was meant.

import type { Coroutine } from '../../base/coroutine.js';
import { hasCode } from '../../base/errors.js';
import { toChain } from '../../values/geo/arcs.js';
import { selfCrossing } from '../../values/geo/crossing.js';
import type { Geometry, Position } from '../../values/geo/geojson.js';
import { checkRings, parseGeometry } from '../../values/geo/parse.js';
import { angleToArc, toPosition, toVector, type Vector3 } from '../../values/geo/sphere.js';

/** The longest edge, in degrees, whose arc stays within about 100 m of the straight line on a flat map. */
const FLAT_EDGE = 1;
/** A ring gains no more positions than this by having its edges divided, so that a small file cannot make a huge one. */
const MAX_ADDED_POSITIONS = 2000;
/** Each crossing costs a search of the whole ring. A ring with more than this is a scribble, not an outline. */
const MAX_CROSSINGS = 200;
/** How far a crossing that was computed may be from its two edges, in radians. It is under a millimetre. */
const ON_EDGE = 1e-10;

/** Throws `invalid-value` for any geometry that a write would refuse. */
export function* checkedGeometry(input: unknown): Coroutine<Geometry> {
  const geometry = parseGeometry(input);
  yield* checkRings(geometry);
  return geometry;
}

/** Returns a valid geometry that means what the given one does, or undefined if there is none. */
export function* mendGeometry({
  type,
  coordinates,
}: {
  type: unknown;
  coordinates: unknown;
}): Coroutine<Geometry | undefined> {
  const isArea = type === 'Polygon' || type === 'MultiPolygon';
  const depth = (isArea ? 2 : /LineString/.test(String(type)) ? 1 : 0) + Number(String(type).startsWith('Multi'));
  if (!holdsPositions(coordinates, depth)) return undefined;
  let mended = coordinates;
  if (isArea) {
    const polygons: Position[][][] = [];
    for (const rings of (type === 'Polygon' ? [coordinates] : coordinates) as Position[][][]) {
      const kept: Position[][] = [];
      for (const ring of rings.map(closed)) if (toChain(ring).length >= 4) kept.push(yield* untangled(ring));
      if (kept.length) polygons.push(kept);
    }
    mended = type === 'Polygon' ? polygons[0] : polygons;
  }
  try {
    return yield* checkedGeometry({ type, coordinates: mended && wrapped(mended, depth) });
  } catch (error) {
    if (hasCode(error, 'invalid-value')) return undefined;
    throw error;
  }
}

/** False for a projected or a swapped position, which only whoever made the file can mend. */
function holdsPositions(input: unknown, depth: number): boolean {
  if (!Array.isArray(input)) return false;
  if (depth) return input.length > 0 && input.every((element) => holdsPositions(element, depth - 1));
  const [lng, lat] = input as unknown[];
  return typeof lng === 'number' && typeof lat === 'number' && Math.abs(lng) <= 360 && Math.abs(lat) <= 90.001;
}

/** Brings longitudes into ±180, and drops what follows the altitude. */
function wrapped(input: unknown, depth: number): unknown {
  if (depth) return (input as unknown[]).map((element) => wrapped(element, depth - 1));
  const [lng, lat, altitude] = input as unknown[] as [number, number, unknown];
  const position = [Math.abs(lng) > 180 ? lng - Math.sign(lng) * 360 : lng, Math.max(-90, Math.min(90, lat))];
  return typeof altitude === 'number' ? [...position, altitude] : position;
}

function closed(ring: Position[]): Position[] {
  const [first, last] = [ring[0], ring[ring.length - 1]];
  return first[0] === last[0] && first[1] === last[1] ? ring : [...ring, first];
}

/** Returns a ring that no longer crosses itself, if that takes few enough steps. */
function* untangled(given: Position[]): Coroutine<Position[]> {
  if (!(yield* selfCrossing(toChain(given)))) return given;
  // GeoJSON's edges are straight on a flat map, while ours are arcs, so a long edge may cross only here.
  let ring = divided(given);
  for (let count = 0; count < MAX_CROSSINGS; count++) {
    const point = yield* selfCrossing(toChain(ring));
    const uncrossed = point && uncrossedAt(ring, point);
    if (!uncrossed) break;
    ring = uncrossed;
    yield;
  }
  return ring;
}

/** Adds positions along the long edges, so that their arcs follow the straight lines. */
function divided(ring: readonly Position[]): Position[] {
  // An edge of more than half the world is meant the short way round, across the antimeridian.
  const lengths = ring
    .slice(1)
    .map(([lng, lat], i) => (Math.abs(lng - ring[i][0]) > 180 ? 0 : Math.hypot(lng - ring[i][0], lat - ring[i][1])));
  const step = Math.max(FLAT_EDGE, lengths.reduce((sum, length) => sum + length) / MAX_ADDED_POSITIONS);
  return ring.flatMap((from, i) => {
    const pieces = Math.ceil((lengths.at(i) ?? 0) / step);
    const along = (axis: number, piece: number) => from[axis] + ((ring[i + 1][axis] - from[axis]) * piece) / pieces;
    return [from, ...Array.from({ length: pieces - 1 }, (_, at): Position => [along(0, at + 1), along(1, at + 1)])];
  });
}

/**
 * Reverses the loop between the two edges that meet at `point`. The ring then only touches itself there, and encloses
 * the same area as before.
 */
function uncrossedAt(ring: readonly Position[], point: Vector3): Position[] | undefined {
  const vertices = ring.map(toVector);
  const through = vertices.slice(1).flatMap((to, i) => (angleToArc(point, vertices[i], to) <= ON_EDGE ? i : []));
  // Where the crossing is at a vertex, each pass through it has two or more edges in a row.
  const [first, second] = through.filter((edge, i) => through[i + 1] !== edge + 1);
  if (second === undefined) return undefined;
  const crossing = toPosition(point);
  return [
    ...ring.slice(0, first + 1),
    crossing,
    ...ring.slice(first + 1, second + 1).reverse(),
    crossing,
    ...ring.slice(second + 1),
  ];
}
