import type { Geometry } from './geojson.js';

/** What Dgraph's geo index refuses about a geometry, in words such as "an indexed LineString". */
export function unindexableShape({ type, coordinates }: Geometry): string | undefined {
  if (type !== 'Point' && type !== 'Polygon' && type !== 'MultiPolygon') return `an indexed ${type}`;
  let position: unknown[] = coordinates;
  while (Array.isArray(position[0])) position = position[0];
  return position.length > 2 ? 'an indexed shape with altitudes' : undefined;
}
