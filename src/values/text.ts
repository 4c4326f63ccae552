// Each type's spelling as text, in both directions.

import { hasCode } from '../base/errors.js';
import { toBase64 } from './base64.js';
import { parseBigFloat } from './bigfloat.js';
import { formatDateTime, parseDateTime } from './datetime.js';
import type { Geometry } from './geo/geojson.js';
import { parseGeometry } from './geo/parse.js';
import { formatFloat, formatVector, parseFloat64, parseInt64, parseVector } from './numbers.js';
import { formatUid, type Representations, type Value, type ValueType } from './value.js';

const TRUE = /^(?:1|t|T|true|True|TRUE)$/;
const FALSE = /^(?:0|f|F|false|False|FALSE)$/;

/** Text as each type. Binary takes the text's own bytes. A password is not parsed but hashed: see `convert`. */
export const TEXT_PARSERS: { readonly [T in ValueType]: (text: string) => Representations[T] | undefined } = {
  default: (text) => text,
  string: (text) => text,
  int: parseInt64,
  float: parseFloat64,
  bigfloat: parseBigFloat,
  bool: (text) => (TRUE.test(text) ? true : FALSE.test(text) ? false : undefined),
  datetime: parseDateTime,
  geo: (text) => geometryOrNothing(() => parseGeometry(text)),
  password: () => undefined,
  float32vector: parseVector,
  binary: (text) => new TextEncoder().encode(text),
  uid: () => undefined,
};

export function geometryOrNothing(read: () => Geometry): Geometry | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'invalid-value')) return undefined;
    throw error;
  }
}

/** The text of a value as an N-Quad literal holds it: binary is base64, and a password is its hash. */
export function toText({ type, value }: Value): string {
  switch (type) {
    case 'string':
    case 'default':
    case 'password':
    case 'bigfloat':
      return value;
    case 'int':
    case 'bool':
      return value.toString();
    case 'float':
      return formatFloat(value);
    case 'datetime':
      return formatDateTime(value);
    case 'geo':
      return JSON.stringify(value).replaceAll('"', "'");
    case 'float32vector':
      return formatVector(value);
    case 'binary':
      return toBase64(value);
    case 'uid':
      return formatUid(value);
  }
}
