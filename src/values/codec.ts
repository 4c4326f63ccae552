// The body of a stored value. The caller writes the type id; text, bytes, signed and the rest are in base/bytes.ts.
//
//    0 default, 9 string, 8 password := text
//    1 binary        := bytes
//    2 int           := signed                                  Extended to all 64 bits, so up to ten bytes.
//    3 float         := f64
//    4 bool          := byte                                    0 or 1
//    5 datetime      := seconds:signed zone:signed [fraction:varint]
//                       zone is offset * 3 + precision. Precision 0 has no fraction, 1 milliseconds, 2 nanoseconds.
//    6 geo           := see codec.ts
//    7 uid           := varint
//   11 bigfloat      := text                                    Decimal, perhaps with an exponent.
//   12 float32vector := count:varint f32{count}

import type { ByteReader, ByteWriter } from '../base/bytes.js';
import { GraphError } from '../base/errors.js';
import { parseBigFloat } from './bigfloat.js';
import { readGeometry, writeGeometry } from './geo/codec.js';
import { normalizeInt } from './numbers.js';
import type { DateTime, Value, ValueType } from './value.js';
import { vectorBytes, vectorOf } from './vectors.js';

/** Dgraph's numbers for the types. They are stored, so they never change. */
export const TYPE_IDS = {
  default: 0,
  binary: 1,
  int: 2,
  float: 3,
  bool: 4,
  datetime: 5,
  geo: 6,
  uid: 7,
  password: 8,
  string: 9,
  bigfloat: 11,
  float32vector: 12,
} as const satisfies Record<ValueType, number>;

/** A varint of this many bytes is exact as a double. */
const SHORT_VARINT_BYTES = 7;
const SHORT_INT = 2 ** 48;

export function writeBody(out: ByteWriter, { type, value }: Value): void {
  switch (type) {
    case 'string':
    case 'default':
    case 'password':
    case 'bigfloat':
      return out.text(value);
    case 'int':
      return writeInt(out, value);
    case 'float':
      return out.f64(value);
    case 'bool':
      return out.byte(value ? 1 : 0);
    case 'datetime':
      return writeDateTime(out, value);
    case 'uid':
      return out.varint(value);
    case 'geo':
      return writeGeometry(out, value);
    case 'binary':
      return out.lengthPrefixed(value);
    case 'float32vector':
      out.varint(value.length);
      return out.raw(vectorBytes(value));
  }
}

/** The value shares no memory with the reader's bytes. */
export function readBody(reader: ByteReader, typeId: number): Value {
  switch (typeId) {
    case 9:
      return { type: 'string', value: reader.text() };
    case 0:
      return { type: 'default', value: reader.text() };
    case 1:
      return { type: 'binary', value: new Uint8Array(reader.lengthPrefixed()) };
    case 2:
      return { type: 'int', value: readInt(reader) };
    case 3:
      return { type: 'float', value: reader.f64() };
    case 4:
      return { type: 'bool', value: reader.byte() !== 0 };
    case 5:
      return { type: 'datetime', value: readDateTime(reader) };
    case 6:
      return { type: 'geo', value: readGeometry(reader) };
    case 7:
      return { type: 'uid', value: reader.varint() };
    case 8:
      return { type: 'password', value: reader.text() };
    case 11:
      return { type: 'bigfloat', value: readBigFloat(reader) };
    case 12:
      return { type: 'float32vector', value: vectorOf(reader.raw(reader.varint() * 4)) };
    default:
      throw new GraphError('corrupt', `A stored value has the unknown type ${typeId}.`);
  }
}

function writeInt(out: ByteWriter, int: number | bigint): void {
  if (typeof int === 'number' && Math.abs(int) < SHORT_INT) return out.signed(int);
  let rest = int < 0 ? -2n * BigInt(int) - 1n : 2n * BigInt(int);
  for (; rest > 127n; rest >>= 7n) out.byte(Number(rest & 127n) | 128);
  out.byte(Number(rest));
}

function readInt(reader: ByteReader): number | bigint {
  const start = reader.at;
  const short = reader.signed();
  if (reader.at - start <= SHORT_VARINT_BYTES) return short;
  let zigzag = 0n;
  for (let at = reader.at - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(reader.bytes[at] & 127);
  const int = normalizeInt(zigzag & 1n ? -(zigzag + 1n) / 2n : zigzag / 2n);
  if (int === undefined) throw new GraphError('corrupt', 'A stored int has more than 64 bits.');
  return int;
}

function readBigFloat(reader: ByteReader): string {
  const number = parseBigFloat(reader.text());
  if (number === undefined) throw new GraphError('corrupt', 'A stored bigfloat is not a number.');
  return number;
}

function writeDateTime(out: ByteWriter, { seconds, nanos, offset }: DateTime): void {
  const precision = nanos === 0 ? 0 : nanos % 1e6 === 0 ? 1 : 2;
  out.signed(seconds);
  out.signed(offset * 3 + precision);
  if (precision) out.varint(precision === 1 ? nanos / 1e6 : nanos);
}

function readDateTime(reader: ByteReader): DateTime {
  const seconds = reader.signed();
  const zone = reader.signed();
  const offset = Math.floor(zone / 3);
  const precision = zone - offset * 3;
  return { seconds, nanos: precision && reader.varint() * (precision === 1 ? 1e6 : 1), offset };
}
