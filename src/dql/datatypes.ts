// The types of N-Quad literals and facets.

import { canonicalInt, isDecimal } from './canonical.js';
import type { NquadFacet } from './mutation-tree.js';
import type { ScalarType } from './schema-tree.js';

export const XML_SCHEMA = 'http://www.w3.org/2001/XMLSchema#';

/** The datatype that each type is written with. */
export const DATATYPES: Readonly<Partial<Record<ScalarType, string>>> = {
  string: 'xs:string',
  int: 'xs:int',
  float: 'xs:float',
  bigfloat: 'xs:decimal',
  bool: 'xs:boolean',
  datetime: 'xs:dateTime',
  password: 'xs:password',
  binary: 'xs:base64Binary',
  geo: 'geo:geojson',
  float32vector: 'xs:[]float32',
};

export function typeOfDatatype(iri: string): ScalarType | undefined {
  const long = iri.startsWith(XML_SCHEMA);
  switch (long ? `xs:${iri.slice(XML_SCHEMA.length)}` : iri) {
    case 'xs:string':
      return 'string';
    case 'xs:int':
    case 'xs:integer':
    case 'xs:positiveInteger':
      return 'int';
    case 'xs:float':
    case 'xs:double':
      return 'float';
    case 'xs:boolean':
      return 'bool';
    case 'xs:date':
    case 'xs:dateTime':
      return 'datetime';
    case 'xs:gYear':
    case 'xs:gYearMonth':
      return long ? 'datetime' : undefined;
    case 'xs:decimal':
      return long ? undefined : 'bigfloat';
    case 'xs:password':
      return long ? undefined : 'password';
    case 'xs:base64Binary':
      return long ? undefined : 'binary';
    case 'xs:[]float32':
      return long ? undefined : 'float32vector';
    case 'geo:geojson':
      return 'geo';
    default:
      return undefined;
  }
}

/** An import also takes the rest of XML Schema's numbers, dates and bytes. Any other datatype is text. */
export function typeOfForeignDatatype(iri: string): ScalarType {
  const name = iri.startsWith(XML_SCHEMA) ? iri.slice(XML_SCHEMA.length) : '';
  if (/^(?:long|short|byte|unsigned(?:Long|Int|Short|Byte)|(?:negative|nonNegative|nonPositive)Integer)$/.test(name)) {
    return 'int';
  }
  if (name === 'dateTimeStamp') return 'datetime';
  return name === 'decimal' ? 'bigfloat' : name === 'base64Binary' ? 'binary' : 'string';
}

/** Reads a facet whose value has no quotes. An int too large for 64 bits is refused rather than rounded. */
export function bareFacet(key: string, text: string): NquadFacet | undefined {
  if (text === '') return { key, text, type: 'string' };
  if (/^[+-]?(?:\d+|0x[\da-f]+)$/i.test(text)) {
    const int = canonicalInt(text);
    return int === undefined ? undefined : { key, text: int, type: 'int' };
  }
  if (isDecimal(text)) return { key, text, type: 'float' };
  if (text === 'true' || text === 'false') return { key, text, type: 'bool' };
  return /^\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d:\d\d.*)?)?$/.test(text) ? { key, text, type: 'datetime' } : undefined;
}
