// The types of `select` and `order`.

import type { Inputs } from '../fields.js';
import type {
  At,
  BuiltIn,
  FacetsOf,
  FieldName,
  FieldOf,
  FieldsOfKind,
  FieldsWith,
  Get,
  Has,
  KeysOf,
  KindOf,
  Label,
  NoField,
  Numeric,
  OneOrMore,
  Only,
  Oops,
  Ordered,
  RecursingFacets,
  TargetOf,
  TypesWith,
} from './lookup.js';
import type { Origin, SearchInput, UnionSearchInput } from './search.js';
import type { WhereInput } from './where.js';

/** `Special` is the keys with a `$` that this level has: its edge's facets, or the score of a search. */
export type SelectInput<S, T, Select, Special = never> = {
  readonly [Key in FieldName<S, T> | 'uid' | (Special & string) | KeysOf<Select>]?:
    | (Key extends 'uid' | Special | BuiltIn<'type' | 'pending'>
        ? boolean
        : Key extends '$score' | '$$score'
          ? Oops<'only the nodes that a search finds have a $score'>
          : Key extends `$${string}`
            ? Key extends RecursionKey<RecursingFacets<S, T, Select>>
              ? boolean
              : NoField<T, Key>
            : Key extends T
              ? TypeEntry<S, T, Key, At<Select, Key>, Special>
              : Entry<S, T, Key, At<Select, Key>>)
    | undefined;
};

/** The keys with a `$` that a selection gains by recursing along edges with these facets. */
type RecursionKey<Facets> = Facets extends unknown ? keyof Facets | '$cut' | '$$cut' : never;

/** In a union, the name of a type holds the selection for its nodes. */
type TypeEntry<S, T, Key, V, Special> = [T] extends [Key]
  ? Entry<S, T, Key, V>
  : boolean | SelectInput<S, Key, V, Special>;

export type Aggregate = 'min' | 'max' | 'sum' | 'avg';

type Computation = 'field' | 'count' | Aggregate | 'highlight' | 'distance' | 'checkpwd';

type Entry<S, T, Key, V> = [KeysOf<V> & Computation] extends [never]
  ? Key extends FieldName<S, T>
    ? FieldEntry<S, T, Key, V>
    : [TypesWith<S, T, Key>] extends [never]
      ? NoField<T, Key>
      : FieldEntry<S, TypesWith<S, T, Key>, Key, V>
  : Only<V, Computed<S, T, KeysOf<V> & Computation, V>> | false;

type FieldEntry<S, T, Key, V, F = FieldOf<S, T, Key>> =
  KindOf<F> extends 'password'
    ? Oops<`${Label<T, Key>} cannot be read: select { checkpwd, text }`> | false
    : KindOf<F> extends 'edge'
      ? boolean | Only<V, EdgeOptions<S, T, F, V>>
      : Has<F, 'lang', boolean | Only<V, Languages>, boolean>;

interface Languages {
  /** A tag; tags in order of preference, of which a last `'.'` means any; or `'*'` for a record of all. */
  readonly lang?: OneOrMore<string>;
}

interface EdgeOptions<S, T, F, V> extends Narrowed<S, F, V> {
  readonly order?:
    | ('union' extends Get<F, 'traits'>
        ? OrderBy<keyof FacetsOf<S, F>>
        : OrderInput<S, TargetOf<F>, keyof FacetsOf<S, F> | SelectedNumbers<At<V, 'select'>>>)
    | undefined;
  readonly first?: number | undefined;
  readonly offset?: number | undefined;
  readonly select?: SelectInput<S, TargetOf<F>, At<V, 'select'>, keyof FacetsOf<S, F> | ScoreKeys<V>>;
  /** Repeats the selection around this edge, for this many steps, or with `true` to the end and once for each node. */
  readonly recurse?: [T] extends [Has<F, 'union', never, TargetOf<F>>]
    ? number | true
    : Oops<`recurse needs an edge that leads to ${T & string}`>;
}

type Computed<S, T, Name, V> = Name extends 'field'
  ? { readonly field: FieldsOfKind<S, T, Exclude<keyof Inputs, 'password'> | 'edge'> } & Renamed<
      S,
      T,
      FieldOf<S, T, At<V, 'field'>>,
      V
    >
  : Name extends 'count'
    ? { readonly count: FieldsOfKind<S, T, 'edge'> } & Narrowed<S, FieldOf<S, T, At<V, 'count'>>, V>
    : Name extends Aggregate
      ? Aggregated<S, T, Name, FieldOf<S, T, At<V, 'over'>>, V>
      : Name extends 'highlight'
        ? Highlighted<S, T>
        : Name extends 'distance'
          ? { readonly distance: FieldsOfKind<S, T, 'geo' | 'vector'>; readonly to: Origin<S, T, At<V, 'distance'>> }
          : { readonly checkpwd: FieldsOfKind<S, T, 'password'>; readonly text: string };

type Renamed<S, T, F, V> = KindOf<F> extends 'edge' ? EdgeOptions<S, T, F, V> : Has<F, 'lang', Languages, unknown>;

export type ScoreKeys<Options> = Options extends { search: object } ? '$score' | '$$score' : never;

/** The keys of a selection that an order can name: its counts, aggregates and distances. */
export type SelectedNumbers<Select, Key = KeysOf<Select>> = Key extends keyof Select
  ? Select[Key] extends { count: string } | { over: string } | { distance: string }
    ? Key
    : Key & '$depth'
  : never;

interface Narrowed<S, F, V> {
  /** Keeps the nodes that it finds among those of the edge, best first. */
  readonly search?:
    | Has<F, 'union', UnionSearchInput<S, TargetOf<F>, At<V, 'search'>>, SearchInput<S, TargetOf<F>, At<V, 'search'>>>
    | undefined;
  readonly where?: WhereInput<S, TargetOf<F>, At<V, 'where'>, FacetsOf<S, F>> | undefined;
}

export type AggregateOf<
  S,
  T,
  Name extends Aggregate,
  Facets = unknown,
  Kinds = Name extends 'min' | 'max' ? Ordered : Numeric,
> = {
  readonly [Key in Name]:
    | FieldsOfKind<S, T, Kinds, 'list'>
    | { [Facet in keyof Facets]: Facets[Facet] extends Kinds ? Facet : never }[keyof Facets];
};

type Aggregated<S, T, Name extends Aggregate, F, V> = { readonly over: FieldsOfKind<S, T, 'edge', 'union'> } & ([
  F,
] extends [never]
  ? Record<Name, string>
  : AggregateOf<S, TargetOf<F>, Name, FacetsOf<S, F>> & Narrowed<S, F, V>);

interface Highlighted<S, T> {
  readonly highlight: FieldsWith<S, T, 'fulltext' | 'word'>;
  readonly text: string;
  readonly lang?: string | undefined;
  /** How `text` was searched for. By default any of its words matches. */
  readonly match?: 'any' | 'phrase' | 'prefix' | 'fuzzy';
  readonly edits?: number;
  readonly typos?: boolean;
  /** About how many characters the snippet has. */
  readonly length?: number;
}

export type OrderInput<S, T, More = never> = OrderBy<
  FieldsOfKind<S, T, Ordered | 'bool' | 'edge', 'list' | 'one'> | OrderPath<S, T> | More
>;

export type OrderBy<Field> = readonly (readonly [
  field: Field,
  direction: 'asc' | 'desc',
  lang?: string | { readonly locale: string },
])[];

/** A value of the node that an edge leads to. Past a second edge, the path is checked only when the query is built. */
type OrderPath<S, T> = {
  [Key in EdgesToOne<S, T>]: `${Key}.${OrderPathEnd<S, TargetOf<FieldOf<S, T, Key>>>}`;
}[EdgesToOne<S, T>];

export type OrderPathEnd<S, T> = FieldsOfKind<S, T, Ordered | 'bool', 'list'> | `${EdgesToOne<S, T>}.${string}`;

type EdgesToOne<S, T> = FieldsOfKind<S, T, 'edge', 'many' | 'union'>;
