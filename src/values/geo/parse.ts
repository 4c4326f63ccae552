// Turns GeoJSON from outside into a checked geometry of our own.

import type { Coroutine } from '../../base/coroutine.js';
import { GraphError, messageOf } from '../../base/errors.js';
import { PAIRS_PER_YIELD, toChain } from './arcs.js';
import { selfCrossing } from './crossing.js';
import type { Geometry, Position } from './geojson.js';
import { add, norm, toPosition, type Vector3 } from './sphere.js';

const TYPES: readonly unknown[] = ['Point', 'MultiPoint', 'LineString', 'MultiLineString', 'Polygon', 'MultiPolygon'];

/** Degrees past the end of a range that are put down to rounding: projected data holds 180.00000000000006. */
const SLACK = 1e-9;

/** `parseGeometry` searches the rings of a geometry with up to this many positions in full. */
export const SMALL_GEOMETRY = 128;
/** More pairs of boxes than the search of such a geometry can compare. */
const SMALL_GEOMETRY_PAIRS = 2 * SMALL_GEOMETRY ** 2;

/** Whether an object is meant as a geometry and not as a node. It may still be an invalid one. */
export function looksLikeGeometry(input: object): boolean {
  return (
    'coordinates' in input &&
    'type' in input &&
    TYPES.includes(input.type) &&
    Array.isArray(input.coordinates) &&
    Object.keys(input).length === 2
  );
}

/**
 * A checked copy of a GeoJSON geometry, given as an object or as text. Other members, such as `bbox`, are dropped.
 *
 * The search for a ring that crosses itself can take quadratic time, and this function cannot pause. So it gives that
 * search up in a large geometry, and whoever stores one or searches by it has to run `checkRings` too.
 */
export function parseGeometry(input: unknown): Geometry {
  const geometry = copyGeometry(input);
  if (geometry.type !== 'Polygon' && geometry.type !== 'MultiPolygon') return geometry;
  const coroutine = checkRings(geometry);
  for (let pairs = 0; pairs < SMALL_GEOMETRY_PAIRS; pairs += PAIRS_PER_YIELD) if (coroutine.next().done) break;
  return geometry;
}

/** Refuses a geometry with a ring that crosses itself. */
export function* checkRings({ type, coordinates }: Geometry): Coroutine<void> {
  const polygons = type === 'MultiPolygon' ? coordinates : type === 'Polygon' ? [coordinates] : [];
  let positions = 0;
  for (const [p, rings] of polygons.entries()) {
    for (const [r, outline] of rings.entries()) {
      const point = yield* selfCrossing(toChain(outline));
      if (point) {
        const path = `coordinates${type === 'Polygon' ? '' : `[${p}]`}[${r}]`;
        throw invalid(
          `the ring at ${path} crosses itself at ${place(point)}. Reorder its positions, or split it in two.`,
        );
      }
      if ((positions += outline.length) <= SMALL_GEOMETRY) continue;
      positions = 0;
      yield;
    }
  }
}

function copyGeometry(input: unknown): Geometry {
  const object = typeof input === 'string' ? parseGeoText(input) : input;
  if (typeof object !== 'object' || object === null || !('type' in object)) {
    throw invalid('expected GeoJSON such as {"type":"Point","coordinates":[2.35,48.85]}.');
  }
  const { type } = object;
  const coordinates = 'coordinates' in object ? object.coordinates : undefined;
  const path = 'coordinates';
  switch (type) {
    case 'Point':
      return { type, coordinates: position(coordinates, path) };
    case 'MultiPoint':
      return { type, coordinates: list(coordinates, path, position) };
    case 'LineString':
      return { type, coordinates: line(coordinates, path) };
    case 'MultiLineString':
      return { type, coordinates: list(coordinates, path, line) };
    case 'Polygon':
      return { type, coordinates: polygon(coordinates, path) };
    case 'MultiPolygon':
      return { type, coordinates: list(coordinates, path, polygon) };
    default: {
      const advice = type === 'Feature' ? 'Pass its "geometry".' : `Use one of ${TYPES.join(', ')}.`;
      throw invalid(`the type ${show(type)} is not supported. ${advice}`);
    }
  }
}

/** JSON, in which `'` may stand for `"`. */
export function parseGeoText(text: string): unknown {
  try {
    return JSON.parse(text.includes("'") ? withDoubleQuotes(text) : text);
  } catch (error) {
    throw invalid(`the text is not JSON (${messageOf(error)}).`);
  }
}

function withDoubleQuotes(text: string): string {
  let inString = false;
  return text.replace(/\\.|["']/g, (match) => {
    if (match === '"') inString = !inString;
    return match === "'" && !inString ? '"' : match;
  });
}

function invalid(reason: string): GraphError {
  return new GraphError('invalid-value', `Invalid geometry: ${reason}`);
}

function show(input: unknown, depth = 0): string {
  if (typeof input === 'string') return JSON.stringify(input.slice(0, 40));
  if (typeof input !== 'object' || input === null) return String(input);
  if (!Array.isArray(input)) return 'an object';
  if (depth > 0) return '[…]';
  return `[${input
    .slice(0, 5)
    .map((item) => show(item, 1))
    .join(', ')}${input.length > 5 ? ', …' : ''}]`;
}

function list<T>(input: unknown, path: string, item: (input: unknown, path: string) => T): T[] {
  if (!Array.isArray(input) || input.length === 0) {
    throw invalid(`${path} is ${show(input)}; expected an array that is not empty.`);
  }
  return Array.from(input, (element, i) => item(element, `${path}[${i}]`));
}

function position(input: unknown, path: string): Position {
  const numbers: unknown[] = Array.isArray(input) && input.length <= 3 ? input : [];
  const lng = finite(numbers[0]);
  const lat = finite(numbers[1]);
  const altitude = numbers.length === 3 ? finite(numbers[2]) : 0;
  if (lng === undefined || lat === undefined || altitude === undefined) {
    throw invalid(`${path} is ${show(input)}; expected finite numbers, [longitude, latitude] and perhaps an altitude.`);
  }
  if (Math.abs(lat) > 90 + SLACK) {
    const swapped = Math.abs(lng) <= 90 && Math.abs(lat) <= 180;
    const hint = swapped ? `: were they swapped, and did you mean [${lat}, ${lng}]?` : ', in degrees.';
    throw invalid(`${path} has latitude ${lat}, outside -90 to 90. The order is [longitude, latitude]${hint}`);
  }
  if (Math.abs(lng) > 180 + SLACK) throw invalid(`${path} has longitude ${lng}; expected degrees from -180 to 180.`);
  return numbers.length === 3 ? [lng, lat, altitude] : [lng, lat];
}

/** Adding zero turns -0, which JSON cannot carry, into 0. */
function finite(input: unknown): number | undefined {
  const number = typeof input === 'bigint' ? Number(input) : input;
  return typeof number === 'number' && Number.isFinite(number) ? number + 0 : undefined;
}

function line(input: unknown, path: string): Position[] {
  const positions = list(input, path, position);
  if (positions.length < 2) throw invalid(`${path} has one position; a line needs 2 or more.`);
  checkEdges(toChain(positions), path);
  return positions;
}

function polygon(input: unknown, path: string): Position[][] {
  return list(input, path, ring);
}

function ring(input: unknown, path: string): Position[] {
  const positions = list(input, path, position);
  const first = positions[0];
  const last = positions[positions.length - 1];
  if (first[0] !== last[0] || first[1] !== last[1]) {
    throw invalid(`the ring at ${path} is not closed: it ends at ${show(last)}. Repeat ${show(first)} at its end.`);
  }
  if (positions.length < 4) {
    throw invalid(`the ring at ${path} is too short; it needs 4 or more positions, the last equal to the first.`);
  }
  checkEdges(toChain(positions), path);
  return positions;
}

/** No one arc is the shortest between opposite points. */
function checkEdges(chain: readonly Vector3[], path: string): void {
  for (let i = 1; i < chain.length; i++) {
    if (norm(add(chain[i - 1], chain[i])) > 1e-9) continue;
    const ends = `${place(chain[i - 1])} and ${place(chain[i])}`;
    throw invalid(`${path} joins ${ends}, on opposite sides of the earth. Add a position between them.`);
  }
}

function place(point: Vector3): string {
  return show(toPosition(point).map((degrees) => Number(degrees.toFixed(6))));
}
