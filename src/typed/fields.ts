// The builders of the fields that hold values. Each holds a declaration for the run-time checks. For the compiler, its type lists
// the same modifiers and indexes as a union of traits.

import type { BlobRef } from '../contract/blob.js';
import type { IndexSchema } from '../dql/schema-tree.js';
import type { Geometry } from '../values/geo/geojson.js';
import { optionTexts } from './input.js';
import type { Json, JsonInput } from './json.js';
import type { StandardSchema } from './standard-schema.js';

// `slice` returns an array that is backed by an `ArrayBuffer`, as `Blob` and Web Crypto demand. Spelling that as
// `Uint8Array<ArrayBuffer>` would not compile before TypeScript 5.7.
type Bytes = ReturnType<Uint8Array['slice']>;
type Vector = ReturnType<Float32Array['slice']>;

/** What a field of each kind gives in an answer. */
export interface Outputs {
  string: string;
  int: number;
  int64: bigint;
  float: number;
  bigfloat: string;
  bool: boolean;
  datetime: Date;
  binary: Bytes;
  geo: Geometry;
  vector: Vector;
  password: string;
  json: unknown;
  blob: BlobRef;
}

export type Kind = keyof Outputs;

/** A place on the earth, in degrees. */
export interface LngLat {
  readonly lng: number;
  readonly lat: number;
}

type Coordinates = readonly (number | Coordinates)[];

/** A GeoJSON geometry, which may be read-only. */
export interface GeometryInput {
  readonly type: Geometry['type'];
  readonly coordinates: Coordinates;
}

/** What a field of each kind takes. */
export interface Inputs extends Omit<Outputs, 'int64' | 'binary' | 'blob' | 'geo' | 'vector'> {
  int64: bigint | number;
  binary: Uint8Array;
  blob: Blob | Readonly<BlobRef>;
  geo: GeometryInput | LngLat;
  vector: Float32Array | readonly number[];
}

/** A field that holds values, as it was declared. */
export interface ValueDeclaration<K extends Kind = Kind> {
  readonly kind: K;
  readonly indexes: readonly IndexSchema[];
  readonly predicate?: string;
  /** The argument of `default()`, unless that is a function. */
  readonly fallback?: unknown;
  readonly makeDefault?: () => unknown;
  readonly makeOnUpdate?: () => unknown;
  readonly validators?: readonly StandardSchema[];
  readonly dimensions?: number;
  readonly isRequired?: true;
  readonly isUnique?: true;
  readonly isList?: true;
  readonly hasLanguages?: true;
  readonly isCollated?: true;
  readonly isKey?: true;
  readonly isGenerated?: true;
  readonly isLocal?: true;
  /** The arguments of `oneOf()`. */
  readonly choices?: readonly (string | number)[];
}

/** A field that holds values. Each method returns a new field. */
export class Scalar<K extends Kind = Kind, Traits extends string = string, Value = unknown, Input = Value> {
  /** Only for the compiler. `input` narrows what the kind takes, and `value` what it gives. */
  declare readonly types: { kind: K; traits: Traits; value: Value; input: Input };

  constructor(readonly declared: ValueDeclaration<K>) {}

  /** Makes the value of each new node that is given none. It never runs on reading, so older nodes read as `null`. */
  default(make: () => Inputs[K] & Input): Scalar<K, Traits | 'computed', Value, Input>;
  /** What a node without a value reads as, in answers and in comparisons. An insert stores it. */
  default(value: Inputs[K] & Input): Scalar<K, Traits | 'default', Value, Input>;
  default(fallback: unknown): Scalar {
    return this.with(typeof fallback === 'function' ? { makeDefault: fallback as () => unknown } : { fallback });
  }

  /** Makes the value whenever a typed write inserts or changes the node, unless that write gives one. */
  onUpdate(make: () => Inputs[K] & Input): Scalar<K, Traits | 'computed', Value, Input> {
    return this.with({ makeOnUpdate: make });
  }

  /** Typed writes give each value to this validator, such as a Zod or Valibot schema, and store what it returns. */
  check(validator: StandardSchema<unknown, Inputs[K] | null | undefined>): Scalar<K, Traits | 'checked', Value, Input> {
    return this.with({ validators: [...(this.declared.validators ?? []), validator] });
  }

  /** Every new node has to get a value, so answers never hold `null`. */
  required(): Scalar<K, Traits | 'required', Value, Input> {
    return this.with({ isRequired: true });
  }

  /** No two nodes may have the same value, and `upsert` can find a node by it. For strings and ints. */
  unique(): Scalar<K, Traits | 'unique', Value, Input> {
    return this.with({ isUnique: true });
  }

  /** Makes it the node's identity: unique, required and unchangeable. A type has one key, a string or an int. */
  key(this: OfKind<'string' | 'int' | 'int64'>): Scalar<K, Traits | 'key' | 'unique' | 'required', Value, Input>;
  key(): Scalar {
    return this.with({ isKey: true, isUnique: true, isRequired: true });
  }

  /** Order and ranges ignore case and accents, and put `Part 2` before `Part 10`. Equality stays exact. */
  collate(this: OfKind<'string'>): Scalar<K, Traits | 'collate' | 'collated', Value, Input>;
  collate(): Scalar {
    const others = this.declared.indexes.filter(({ name }) => name !== 'collated');
    return this.with({ isCollated: true, indexes: [...others, { name: 'collated' }] });
  }

  /** Holds a set of values, in no particular order. */
  list(): Scalar<K, Traits | 'list', Value, Input> {
    return this.with({ isList: true });
  }

  /** Holds a string for each language, beside the untagged one. */
  lang(): Scalar<K, Traits | 'lang', Value, Input> {
    return this.with({ hasLanguages: true });
  }

  /** Does without an index, and so without the operators that need one. */
  unindexed(): Scalar<K, Traits & Modifier, Value, Input> {
    return new Scalar({ ...this.declared, indexes: [] });
  }

  /** Keeps the field on this device when the database syncs. */
  local(): Scalar<K, Traits, Value, Input> {
    return new Scalar({ ...this.declared, isLocal: true });
  }

  /** Stores the field as this predicate instead of `Type.field`. */
  predicate(name: string): Scalar<K, Traits, Value, Input> {
    return new Scalar({ ...this.declared, predicate: name });
  }

  private with<More extends string>(modifier: Partial<ValueDeclaration<K>>): Scalar<K, Traits | More, Value, Input> {
    return new Scalar({ ...this.declared, ...modifier });
  }
}

type Modifier = 'default' | 'computed' | 'checked' | 'required' | 'unique' | 'key' | 'collate' | 'list' | 'lang';

/** The fields that a modifier applies to. */
interface OfKind<K extends Kind> {
  readonly types: { kind: K };
}

type StringIndexName = 'exact' | 'hash' | 'term' | 'fulltext' | 'word' | 'trigram' | 'ngram';

/** An index with its options, such as `{ index: 'word', fold: 'none' }`. */
interface IndexWithOptions<Name> {
  readonly index: Name;
  readonly [option: string]: string | number | Name;
}

type NameOf<Index> = Index extends { index: infer Name extends string } ? Name : Index & string;

/** The index of a vector field. Any other member is passed on as an option of that index. */
export interface VectorOptions {
  readonly index?: 'hnsw' | 'partitioned';
  readonly metric?: 'euclidean' | 'cosine' | 'dotproduct';
  readonly [option: string]: string | number | undefined;
}

function toIndex(given: string | Readonly<Record<string, unknown>>): IndexSchema {
  if (typeof given === 'string') return { name: given };
  const { index, ...rest } = given;
  const options = optionTexts(rest);
  return { name: String(index), ...(options && { options }) };
}

function scalar<K extends Kind, Traits extends string>(kind: K, ...indexes: string[]): Scalar<K, Traits> {
  return new Scalar({ kind, indexes: indexes.map(toIndex) });
}

/** Text, with the indexes that its operators need. */
export function string<const Indexes extends (StringIndexName | IndexWithOptions<StringIndexName>)[]>(
  ...indexes: Indexes
): Scalar<'string', NameOf<Indexes[number]>> {
  return new Scalar({ kind: 'string', indexes: indexes.map(toIndex) });
}

/** The type's key, as text that sorts by time of creation. A node that is given none gets one. */
export function id(): Scalar<'string', 'exact' | 'unique' | 'key'> {
  return new Scalar({ kind: 'string', indexes: [{ name: 'exact' }], isKey: true, isUnique: true, isGenerated: true });
}

/** One of these strings, or one of these whole numbers, indexed. No writer can store any other value. */
export function oneOf<const Choices extends readonly string[]>(
  ...choices: Choices
): Scalar<'string', 'exact', Choices[number]>;
export function oneOf<const Choices extends readonly number[]>(
  ...choices: Choices
): Scalar<'int', 'sorted', Choices[number]>;
export function oneOf(...choices: readonly (string | number)[]): Scalar {
  const [kind, name] = typeof choices[0] === 'number' ? (['int', 'int'] as const) : (['string', 'exact'] as const);
  return new Scalar({ kind, indexes: [{ name }], choices });
}

/** A whole number within ±(2^53 − 1), indexed. */
export function int(): Scalar<'int', 'sorted'> {
  return scalar('int', 'int');
}

/** A whole number of 64 bits, read as a `bigint`, indexed. */
export function int64(): Scalar<'int64', 'sorted'> {
  return scalar('int64', 'int');
}

/** A finite number, indexed. */
export function float(): Scalar<'float', 'sorted'> {
  return scalar('float', 'float');
}

/** A number with about 60 digits, written and read as a decimal string, indexed. */
export function bigfloat(): Scalar<'bigfloat', 'sorted'> {
  return scalar('bigfloat', 'bigfloat');
}

/** True or false, indexed. */
export function bool(): Scalar<'bool', 'bool'> {
  return scalar('bool', 'bool');
}

/** An instant, as a `Date`, indexed. The unit matters only on a Dgraph server, whose index rounds to it. */
export function datetime(index: 'year' | 'month' | 'day' | 'hour' = 'hour'): Scalar<'datetime', 'sorted'> {
  return scalar('datetime', index);
}

/** Bytes, as a `Uint8Array`. */
export function binary(): Scalar<'binary', never> {
  return scalar('binary');
}

/** A `Blob` or a `File` of any size. It reads as a reference, whose bytes `db.blob` gives. Its only filter is `has`. */
export function blob(): Scalar<'blob', never> {
  return scalar('blob');
}

/** Any JSON value, written whole. The type argument is taken on trust. Its only filter is `has`. */
export function json(): Scalar<'json', never, NonNullable<Json>, NonNullable<JsonInput>>;
export function json<Value>(): Scalar<'json', never, NonNullable<Value>>;
/** A JSON value that passes this validator, such as a Zod or Valibot schema, and has its type. */
export function json<Input, Value>(
  validator: StandardSchema<Input, Value>,
): Scalar<'json', never, NonNullable<Value>, NonNullable<Input>>;
export function json(validator?: StandardSchema): Scalar {
  return new Scalar({ kind: 'json', indexes: [], ...(validator !== undefined && { validators: [validator] }) });
}

/** A secret of which only a hash is stored. It can be checked, and never read. */
export function password(): Scalar<'password', never> {
  return scalar('password');
}

/** A GeoJSON geometry, indexed. A point may be written as `{ lng, lat }`. */
export function geo(): Scalar<'geo', 'geo'> {
  return scalar('geo', 'geo');
}

/** An embedding of this many numbers, indexed for nearest-neighbour search. */
export function vector(dimensions: number, options?: VectorOptions): Scalar<'vector', 'vector'> {
  const index = toIndex({ ...options, index: options?.index ?? 'hnsw', dimensions });
  return new Scalar({ kind: 'vector', dimensions, indexes: [index] });
}
