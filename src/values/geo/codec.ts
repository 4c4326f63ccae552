// geometry := (form * 8 + type):byte nest         Types count from 1 in the order of `TYPES`, as in WKB.
// nest     := position | count:varint nest{count}  As deep as the type's coordinates.
// position := (lng + 180):u32 (lat + 90):u32       Form 0: in 1e-7 degrees, when that loses nothing.
//           | lng:f64 lat:f64                      Form 1.
//           | lng:f64 lat:f64 altitude:f64         Form 2. NaN stands for no altitude.
//
// WKB is the OGC's well-known binary, which a geometry converts to as `binary`.

import { ByteWriter, type ByteReader } from '../../base/bytes.js';
import { GraphError } from '../../base/errors.js';
import type { Geometry, Position } from './geojson.js';
import { parseGeometry } from './parse.js';

const TYPES = ['', 'Point', 'LineString', 'Polygon', 'MultiPoint', 'MultiLineString', 'MultiPolygon'];
const POINT = 1;
/** How many arrays lie around each type's positions. */
const DEPTHS = [0, 0, 1, 2, 1, 2, 3];
/** From a multiple type to the type of its members. */
const MULTI = 3;

const FIXED = 0;
const FLOAT = 1;
const ALTITUDE = 2;
const SCALE = 1e7;

type Nest = Position | Nest[];

function isPosition(nest: Nest): nest is Position {
  return typeof nest[0] === 'number';
}

function formOf(nest: Nest): number {
  if (!isPosition(nest)) return nest.reduce((form: number, inner) => Math.max(form, formOf(inner)), FIXED);
  return nest.length > 2 ? ALTITUDE : flatFormOf(nest[0], nest[1]);
}

function flatFormOf(lng: number, lat: number): number {
  return Math.round(lng * SCALE) / SCALE === lng && Math.round(lat * SCALE) / SCALE === lat ? FIXED : FLOAT;
}

/** As `writeGeometry`, for a point without altitude. */
export function writePoint(out: ByteWriter, lng: number, lat: number): void {
  const form = flatFormOf(lng, lat);
  out.byte(form * 8 + POINT);
  writeFlat(out, lng, lat, form);
}

export function writeGeometry(out: ByteWriter, { type, coordinates }: Geometry): void {
  const form = formOf(coordinates);
  out.byte(form * 8 + TYPES.indexOf(type));
  writeNest(out, coordinates, form);
}

function writeNest(out: ByteWriter, nest: Nest, form: number): void {
  if (!isPosition(nest)) {
    out.varint(nest.length);
    for (const inner of nest) writeNest(out, inner, form);
  } else {
    writeFlat(out, nest[0], nest[1], form);
    if (form === ALTITUDE) out.f64(nest[2] ?? NaN);
  }
}

function writeFlat(out: ByteWriter, lng: number, lat: number, form: number): void {
  if (form === FIXED) {
    out.u32(Math.round(lng * SCALE) + 180 * SCALE);
    out.u32(Math.round(lat * SCALE) + 90 * SCALE);
  } else {
    out.f64(lng);
    out.f64(lat);
  }
}

/** Whether the geometry that starts with this byte is a point. */
export function startsPoint(tag: number): boolean {
  return (tag & 7) === POINT;
}

export function readGeometry(reader: ByteReader): Geometry {
  const tag = reader.byte();
  return { type: TYPES[tag & 7], coordinates: readNest(reader, DEPTHS[tag & 7], tag >> 3) } as Geometry;
}

/** Reads the longitude and latitude of a geometry that is known to be a point into `position`, and returns that. */
export function readPoint(reader: ByteReader, position: Position): Position {
  const form = reader.byte() >> 3;
  position[0] = form === FIXED ? readFixed(reader, 180) : reader.f64();
  position[1] = form === FIXED ? readFixed(reader, 90) : reader.f64();
  if (form === ALTITUDE) reader.f64();
  return position;
}

function readNest(reader: ByteReader, depth: number, form: number): Nest {
  if (depth === 0) return readPosition(reader, form);
  const nest: Nest[] = [];
  for (let count = reader.varint(); count > 0; count--) nest.push(readNest(reader, depth - 1, form));
  return nest;
}

function readPosition(reader: ByteReader, form: number): Position {
  if (form === FIXED) return [readFixed(reader, 180), readFixed(reader, 90)];
  const position = [reader.f64(), reader.f64()];
  return form === ALTITUDE ? withAltitude(position, reader.f64()) : position;
}

function readFixed(reader: ByteReader, offset: number): number {
  const { bytes, at } = reader;
  reader.at = at + 4;
  const units = (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
  return (units - offset * SCALE) / SCALE;
}

function withAltitude(position: Position, altitude: number): Position {
  return Number.isNaN(altitude) ? position : [...position, altitude];
}

/** Little-endian ISO WKB. */
export function toWkb({ type, coordinates }: Geometry): Uint8Array {
  const out = new ByteWriter();
  const form = Math.max(formOf(coordinates), FLOAT);
  const write = (nest: Nest, code: number): void => {
    if (code > 0) {
      out.byte(1);
      out.u32(form === ALTITUDE ? code + 1000 : code);
    }
    if (isPosition(nest)) return writeNest(out, nest, form);
    out.u32(nest.length);
    for (const inner of nest) write(inner, code - MULTI);
  };
  write(coordinates, TYPES.indexOf(type));
  return out.finish();
}

/** Reads either byte order, and altitudes marked the ISO way or the PostGIS way. */
export function fromWkb(bytes: Uint8Array): Geometry {
  const malformed = () => new GraphError('invalid-value', 'The bytes are not a point, line or polygon in WKB.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  let little = true;
  let hasAltitude = false;
  const take = (size: number): number => {
    if (at + size > bytes.length) throw malformed();
    return (at += size) - size;
  };
  const u32 = () => view.getUint32(take(4), little);
  const f64 = () => view.getFloat64(take(8), little);

  const header = (): number => {
    little = bytes[take(1)] === 1;
    const word = u32();
    if (word & 0x20000000) take(4); // An SRID.
    const iso = word & 0x5fffffff;
    hasAltitude = iso > 1000 || word >= 0x80000000;
    if (iso > 2000 || !TYPES[iso % 1000]) throw malformed();
    return iso % 1000;
  };
  const read = (depth: number, member: number): Nest => {
    if (depth === 0) return withAltitude([f64(), f64()], hasAltitude ? f64() : NaN);
    const nest: Nest[] = [];
    for (let count = u32(); count > 0; count--) {
      if (member > 0 && header() !== member) throw malformed();
      nest.push(read(depth - 1, 0));
    }
    return nest;
  };

  const code = header();
  const coordinates = read(DEPTHS[code], code - MULTI);
  if (at < bytes.length) throw malformed();
  return parseGeometry({ type: TYPES[code], coordinates });
}
