import type { Geometry } from './geo/geojson.js';

/** An instant, and the offset from UTC that it was written with. */
export interface DateTime {
  /** Whole seconds since 1970 UTC, rounded down. */
  readonly seconds: number;
  readonly nanos: number;
  /** Minutes east of UTC. */
  readonly offset: number;
}

/** What each type of value is in memory. */
export interface Representations {
  default: string;
  binary: Uint8Array;
  /** A `bigint` exactly when it is not a safe integer, so `===` is equality. */
  int: number | bigint;
  float: number;
  bool: boolean;
  datetime: DateTime;
  geo: Geometry;
  uid: number;
  /** The bcrypt hash. */
  password: string;
  string: string;
  /** Canonical decimal text, so `===` is equality. */
  bigfloat: string;
  float32vector: Float32Array;
}

export type ValueType = keyof Representations;

export type ValueOf<T extends ValueType> = {
  [Type in T]: { readonly type: Type; readonly value: Representations[Type] };
}[T];

export type Value = ValueOf<ValueType>;

/** Key and value pairs on one fact, sorted by key. The values are string, int, float, bool or datetime. */
export type Facets = readonly (readonly [key: string, value: Value])[];

/** One value of a predicate on a node. */
export interface Fact {
  readonly value: Value;
  readonly facets?: Facets;
}

export const MAX_UID = 0xffffffff;

export function formatUid(uid: number): string {
  return `0x${uid.toString(16)}`;
}
