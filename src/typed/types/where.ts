// The type of `where`.

import type { Uid } from '../../contract/service.js';
import type { GeometryInput, Inputs, LngLat } from '../fields.js';
import type { NEEDS, Operator } from '../operators.js';
import type {
  At,
  BuiltIn,
  EdgeLabel,
  FacetsOf,
  FieldName,
  FieldOf,
  FieldsOfKind,
  Get,
  Has,
  InputOf,
  ItemOf,
  KeysOf,
  KindOf,
  Label,
  NoField,
  OneOrMore,
  Only,
  Oops,
  TargetOf,
  TypesWith,
} from './lookup.js';

type Keyword = 'uid' | 'and' | 'or' | 'not' | '$reachable';

/** An input with every keyword was declared as a `Where`, which has no end to follow and needs no check. */
export type WhereInput<S, T, W, Facets = unknown> = Conditions<S, T, Keyword extends KeysOf<W> ? never : W, Facets>;

type Conditions<S, T, W, Facets> = {
  readonly [Key in FieldName<S, T> | keyof Facets | Keyword | KeysOf<W>]?:
    | (Key extends FieldName<S, T>
        ? FieldCondition<S, FieldOf<S, T, Key>, At<W, Key>, Label<T, Key>>
        : Key extends keyof Facets
          ? FacetCondition<Get<Inputs, Facets[Key]>, At<W, Key>>
          : OtherCondition<S, T, Key, At<W, Key>>)
    | undefined;
};

/** Nodes given by a uid or by a `where`. */
export type TargetInput<S, T, W, Facets = unknown> = [W] extends [never]
  ? Uid | WhereInput<S, T, never, Facets>
  : W extends object
    ? WhereInput<S, T, W, Facets>
    : Uid;

type OtherCondition<S, T, Key, V> = Key extends 'uid'
  ? OneOrMore<Uid>
  : Key extends 'and' | 'or'
    ? readonly WhereInput<S, T, ItemOf<V>>[]
    : Key extends 'not'
      ? WhereInput<S, T, V>
      : Key extends BuiltIn<'reachable'>
        ? Only<V, Reachable<S, T, V>>
        : Key extends BuiltIn<'type'>
          ? OneOrMore<T>
          : UnionCondition<S, T, Key, V>;

/** In a union, the name of a type holds a filter on its nodes, and a field need not be in every type. */
type UnionCondition<S, T, Key, V, Having = TypesWith<S, T, Key>> = Key extends ([T] extends [Key] ? never : T)
  ? WhereInput<S, Key, V>
  : [Having] extends [never]
    ? NoField<T, Key>
    : FieldCondition<S, FieldOf<S, Having, Key>, V, Label<Having, Key>>;

/** Under the name of each of some types, a filter on its nodes. */
export type WhereByType<S, Types, W> = {
  readonly [T in (Types & string) | KeysOf<W>]?:
    (T extends Types ? WhereInput<S, T, At<W, T>> : Oops<`no edge of via has ${T & string} at an end`>) | undefined;
};

/** Nodes given by uids, or by filters under the names of their types. */
export type NodesByType<S, Types, W> = [W] extends [never]
  ? OneOrMore<Uid> | WhereByType<S, Types, W>
  : W extends string | readonly unknown[]
    ? OneOrMore<Uid>
    : WhereByType<S, Types, W>;

/** A filter on `T`, unless its keys are the names of types. */
type OwnOrByType<S, T, W> = [Exclude<KeysOf<W> & keyof S, FieldName<S, T>>] extends [never]
  ? WhereInput<S, T, W>
  : WhereByType<S, keyof S, W>;

interface Reachable<S, T, V, From = At<V, 'from'>> {
  /** One or more uids, a filter, or filters by type. */
  readonly from: [From] extends [never]
    ? OneOrMore<Uid> | WhereInput<S, T, never>
    : From extends string | readonly unknown[]
      ? OneOrMore<Uid>
      : OwnOrByType<S, T, From>;
  /** The edges to follow: fields of this type, or any as `'Type.field'`. */
  readonly via: OneOrMore<FieldsOfKind<S, T, 'edge'> | EdgeLabel<S>>;
  /** The test of each node that a step enters: a filter, or filters by type. */
  readonly where?: OwnOrByType<S, T, At<V, 'where'>> | undefined;
  /** At most this many steps. By default there is no limit. */
  readonly depth?: number | undefined;
}

type FieldCondition<S, F, V, Name extends string> =
  KindOf<F> extends 'edge'
    ? 'one' extends Get<F, 'traits'>
      ? TargetInput<S, TargetOf<F>, V, FacetsOf<S, F>> | null
      : Only<V, Quantifiers<S, TargetOf<F>, V, FacetsOf<S, F>>>
    : [V] extends [never]
      ? Has<F, Needs<'eq'>, InputOf<F>, never> | Operators<F, V, Name> | null
      : V extends string | number | bigint | boolean | Date | null | undefined
        ? Has<F, Needs<'eq'>, InputOf<F>, NoIndex<F, 'eq', Name>> | null
        : Operators<F, V, Name>;

interface Quantifiers<S, T, V, Facets> {
  /** At least one of the nodes matches. */
  readonly some?: TargetInput<S, T, At<V, 'some'>, Facets> | undefined;
  readonly none?: TargetInput<S, T, At<V, 'none'>, Facets> | undefined;
  /** Also holds when there are no nodes. */
  readonly every?: TargetInput<S, T, At<V, 'every'>, Facets> | undefined;
  readonly count?: number | Only<At<V, 'count'>, Bounds<number>> | undefined;
}

type Bounds<Value> = { readonly [Name in 'eq' | 'lt' | 'le' | 'gt' | 'ge']?: Value | undefined };

type FacetCondition<Value, V> = Value | Only<Exclude<V, Value>, Bounds<Value> & { readonly ne?: Value | undefined }>;

type Needs<Name extends Operator> = (typeof NEEDS)[Name][number];

type Offered<F> =
  { [Name in Operator]: Has<F, Needs<Name>, Name, never> }[Operator] | 'has' | Has<F, 'lang', 'lang', never>;

type Operators<F, V, Name extends string> = {
  readonly [Key in Offered<F> | KeysOf<V>]?:
    | (Key extends Offered<F>
        ? Get<Operands<InputOf<F>>, Key>
        : Key extends Operator
          ? NoIndex<F, Key, Name>
          : Oops<`${Name} has no operator ${Key & string}`>)
    | undefined;
};

type NoIndex<F, Key extends Operator, Name extends string> = [KindOf<F>, Needs<Key> & 'geo'] extends ['string', never]
  ? Oops<`${Name} has no index for ${Key}: declare it as string('${(typeof NEEDS)[Key][0]}')`>
  : Oops<`${Name} has no index for ${Key}`>;

interface Operands<Value> {
  has: boolean;
  lang: string;
  eq: Value;
  ne: Value;
  in: readonly Value[];
  lt: Value;
  le: Value;
  gt: Value;
  ge: Value;
  between: readonly [low: Value, high: Value];
  allofterms: string;
  anyofterms: string;
  alloftext: string;
  anyoftext: string;
  ngram: string;
  regexp: RegExp;
  match: { readonly text: string; readonly edits: number };
  phrase: string;
  prefix: string;
  fuzzy: { readonly text: string; readonly edits: number };
  near: LngLat & { readonly meters: number };
  within: GeometryInput;
  contains: LngLat | GeometryInput;
  intersects: GeometryInput;
  inbox: { readonly west: number; readonly south: number; readonly east: number; readonly north: number };
}
