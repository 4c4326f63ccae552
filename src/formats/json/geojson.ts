// Flattens a GeoJSON feature into a plain object that has its properties, its `id` and its geometry.

import { fileError } from '../errors.js';
import { JsonObject, type ParsedJson } from './parser.js';
import { isGeometry } from './values.js';

export function isFeature(object: JsonObject): boolean {
  return object.get('type') === 'Feature' && (object.has('geometry') || object.has('properties'));
}

/** The features of a collection, or a lone feature or geometry, as plain objects. Undefined for any other JSON. */
export function featuresOf(object: JsonObject, geo: string): JsonObject[] | undefined {
  const type = object.get('type');
  if (isFeature(object)) return [flattenFeature(object, geo)];
  if (isGeometry(object) || (type === 'GeometryCollection' && object.has('geometries'))) {
    return [withGeometry(new JsonObject(object.line), object, geo)];
  }
  const features = object.get('features');
  if (type !== 'FeatureCollection' || !Array.isArray(features)) return undefined;
  return features.map((feature) => {
    if (feature instanceof JsonObject && isFeature(feature)) return flattenFeature(feature, geo);
    const { line } = feature instanceof JsonObject ? feature : object;
    throw fileError(line, 'each of the features must be an object with "type": "Feature" and a geometry.');
  });
}

export function flattenFeature(feature: JsonObject, geo: string): JsonObject {
  const object = new JsonObject(feature.line);
  const properties = feature.get('properties');
  if (properties instanceof JsonObject) {
    for (const [key, json] of properties) object.set(key === 'uid' || key === geo ? `_${key}` : key, json);
  }
  for (const [key, json] of feature) {
    if (!/^(?:type|properties|geometry|bbox|crs)$/.test(key))
      object.set(object.has(key) || key === 'uid' ? `_${key}` : key, json);
  }
  return withGeometry(object, feature.get('geometry') ?? null, geo);
}

/** A predicate holds one shape, so each member of a GeometryCollection becomes a node under `geometries`. */
function withGeometry(object: JsonObject, geometry: ParsedJson, geo: string): JsonObject {
  if (geometry === null) return object;
  if (!(geometry instanceof JsonObject)) throw fileError(object.line, 'a geometry must be an object or null.');
  const members = geometry.get('geometries');
  if (Array.isArray(members)) {
    const nodes = members.map((member) => withGeometry(new JsonObject(geometry.line), member, geo));
    return object.set('geometries', nodes);
  }
  const coordinates = geometry.get('coordinates') ?? null;
  // GeoJSON lets an empty geometry be read as none.
  if (Array.isArray(coordinates) && !coordinates.length) return object;
  const shape = new JsonObject(geometry.line).set('type', geometry.get('type') ?? null).set('coordinates', coordinates);
  if (!isGeometry(shape)) throw fileError(geometry.line, 'a geometry needs a type, such as "Point", and coordinates.');
  return object.set(geo, shape);
}
