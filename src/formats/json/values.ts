// Converts JSON's scalars and geometries to values.

import { GraphError } from '../../base/errors.js';
import { fromLiteral, fromText } from '../../values/convert.js';
import { parseDateTime } from '../../values/datetime.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { parseInt64 } from '../../values/numbers.js';
import { isPasswordHash } from '../../values/password.js';
import type { Value, ValueType } from '../../values/value.js';
import { JsonNumber, JsonObject, LoadedNode, ParsedGeometry, type ParsedJson } from './parser.js';

const GEOMETRY_TYPE = /^(?:Multi)?(?:Point|LineString|Polygon)$/;

/** `declared` is the predicate's type, where a schema has given one. The loader does the ordinary conversions. */
export function scalarValue(json: boolean | string | JsonNumber, declared: ValueType | undefined): Value {
  if (typeof json === 'boolean') return { type: 'bool', value: json };
  if (typeof json === 'string') {
    const isLiteral = declared === 'binary' || (declared === 'password' && isPasswordHash(json));
    return isLiteral ? fromLiteral(json, declared) : { type: 'string', value: json };
  }
  const { text } = json;
  if (declared === 'string' || declared === 'bigfloat') return fromText(text, declared);
  const int = parseInt64(text);
  if (int !== undefined) return { type: 'int', value: int };
  // A whole number beyond 64 bits is an identifier or an exact amount, which a float would round.
  return fromText(text, /^-?\d+$/.test(text) && declared !== 'float' ? 'bigfloat' : 'float');
}

/** Text is a datetime when it has a whole date, so that "2031" stays text. */
export function jsonFacetValue(json: ParsedJson, key: string): Value {
  if (json === null || json instanceof JsonObject || json instanceof LoadedNode || Array.isArray(json)) {
    throw new GraphError('invalid-value', `The facet ${key} must be text, a number, true or false.`);
  }
  const datetime = typeof json === 'string' && json.length >= 10 ? parseDateTime(json) : undefined;
  if (datetime) return { type: 'datetime', value: datetime };
  const value = scalarValue(json, undefined);
  return value.type === 'bigfloat' ? scalarValue(json, 'float') : value;
}

/** Whether an object is a GeoJSON geometry and nothing more. */
export function isGeometry(object: JsonObject): boolean {
  if (object instanceof ParsedGeometry) return true;
  const type = object.get('type');
  if (typeof type !== 'string' || !GEOMETRY_TYPE.test(type) || !Array.isArray(object.get('coordinates'))) return false;
  return object.size === 2 + Number(object.has('bbox')) + Number(object.has('crs'));
}

export function geometryValue(object: JsonObject): Value {
  return {
    type: 'geo',
    value: object instanceof ParsedGeometry ? object.geometry : parseGeometry(plainGeometry(object)),
  };
}

/** A geometry as `JSON.parse` would give it. It is not checked. */
export function plainGeometry(object: JsonObject): { type: unknown; coordinates: unknown } {
  return { type: object.get('type'), coordinates: plainNumbers(object.get('coordinates')) };
}

function plainNumbers(json: ParsedJson | undefined): unknown {
  return json instanceof JsonNumber ? Number(json.text) : Array.isArray(json) ? json.map(plainNumbers) : json;
}

export function stringify(json: ParsedJson): string {
  if (json instanceof JsonNumber) return json.text;
  if (Array.isArray(json)) return `[${json.map(stringify).join(',')}]`;
  if (json instanceof LoadedNode) return '{}';
  if (!(json instanceof JsonObject)) return JSON.stringify(json);
  return `{${Array.from(json, ([key, member]) => `${JSON.stringify(key)}:${stringify(member)}`).join(',')}}`;
}
