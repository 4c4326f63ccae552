// The check of the object given to `schema()`. A field that can only fail has to be a sentence that says why, so the
// compiler prints that sentence and nothing else.

import type { Declaration } from '../edge-fields.js';
import type { Kind } from '../fields.js';
import type { FieldOf, Get, IndexableFields, Oops } from './lookup.js';

/** Node types and their fields. */
export type TypesShape = Record<string, Record<string, { declared: Declaration; types: FieldTypes }>>;

type FieldTypes = { kind: Kind } | { kind: 'edge'; target: string; via: string };

/** Most schemas have no fault. The search for one looks at each different field once, and not at each use of it. */
export type SchemaInput<S extends TypesShape> = [AnyFault<S, { [T in keyof S]: S[T][keyof S[T]]['types'] }>] extends [
  never,
]
  ? S
  : {
      [T in keyof S]: {
        [Key in keyof S[T]]: FaultOr<NameFault<Key> | Fault<S, T, S[T][Key]['types']>, S[T][Key]>;
      };
    };

type AnyFault<S, Fields extends Record<keyof S, FieldTypes>> =
  | ValueFault<Fields[keyof S] & { kind: Kind }>
  | Exclude<Get<Fields[keyof S] & { kind: 'edge' }, 'target'>, keyof S>
  | { [T in keyof S]: (keyof S[T] & Reserved) | ReverseFault<S, T, Fields[T] & { kind: 'edge' }> }[keyof S];

type FaultOr<Found, Field> = [Found] extends [never] ? Field : Found;

type Reserved = 'uid' | 'and' | 'or' | 'not' | `$${string}`;

type NameFault<Key> = Key extends Reserved ? `The name ${Key} is reserved` : never;

type Fault<S, T, F> = F extends { target: keyof S }
  ? ReverseFault<S, T, F>
  : F extends { target: infer Target extends string }
    ? `There is no type ${Exclude<Target, keyof S>}`
    : ValueFault<F>;

type ReverseFault<S, T, F> = F extends { via: never }
  ? never
  : F extends { target: infer Target extends string; via: infer Via extends string }
    ? [T, FieldOf<S, Target, Via>] extends [Get<FieldOf<S, Target, Via>, 'target'>, { via: never }]
      ? never
      : Via extends ThroughFields<Get<S, Target>>
        ? never
        : `${Target} has no edge ${Via} that leads to ${T & string}`
    : never;

/** Where these lead is checked when the schema is built. */
type ThroughFields<Fields> = {
  [Key in keyof Fields]: Fields[Key] extends { types: { path: unknown } } ? Key : never;
}[keyof Fields];

/** A field whose type was written as a plain `Scalar` has every trait, and is checked only at run time. */
type ValueFault<F> = F extends { kind: infer K extends string; traits: infer Traits }
  ? string extends Traits
    ? never
    : [Traits & Unsuited<K, Traits>] extends [never]
      ? never
      : `This ${'list' extends Traits ? 'list' : K} cannot be ${Spelt[Traits & Unsuited<K, Traits> & keyof Spelt]}`
  : never;

/** The modifiers that do not go with a kind, or with the other modifiers. */
type Unsuited<K, Traits> =
  | (K extends 'string' ? never : K extends 'int' | 'int64' ? 'lang' : 'lang' | 'unique')
  | (K extends 'bool' | 'password' | 'json' ? 'list' : never)
  | (K extends 'blob' ? 'default' : never)
  | ('list' extends Traits ? 'lang' | 'required' | 'default' | 'computed' : never);

interface Spelt {
  lang: 'lang()';
  unique: 'unique()';
  list: 'list()';
  required: 'required()';
  default: 'given a default()';
  computed: 'given a default() or onUpdate()';
}

/** The second argument of `schema()`. */
export type OptionsInput<S, O> = {
  readonly [T in (keyof S & string) | keyof O]?: T extends keyof S
    ? TypeOptions<IndexableFields<S, T>>
    : Oops<`there is no type ${T & string}`>;
};

/** What a type declares about itself, or about several of its fields together. */
interface TypeOptions<Field> {
  /** Keeps the type's nodes on this device when the database syncs. */
  readonly local?: boolean;
  /** Each index serves equalities on its first fields, then a range and an order on the next ones. */
  readonly indexes?: readonly (readonly [Field, ...Field[]])[];
  /** No two nodes may agree in all of these fields, unless a value is missing. Each also serves as an index. */
  readonly unique?: readonly (readonly [Field, ...Field[]])[];
}
