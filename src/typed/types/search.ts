// The types of `search`, `spread` and `distinct`.

import type { Uid } from '../../contract/service.js';
import type { Inputs, LngLat } from '../fields.js';
import type {
  At,
  EdgeLabel,
  FieldName,
  FieldOf,
  FieldsOfKind,
  FieldsWith,
  Get,
  ItemOf,
  KeysOf,
  Label,
  NoField,
  OneOrMore,
  Only,
  Oops,
  Ordered,
  TargetOf,
} from './lookup.js';

/** What a distance from the field is measured to. A uid stands for that node's vector. */
export type Origin<S, T, Key> = [Key] extends [never]
  ? LngLat | Inputs['vector'] | Uid
  : [Key] extends [FieldsOfKind<S, T, 'geo'>]
    ? LngLat
    : [Key] extends [FieldsOfKind<S, T, 'vector'>]
      ? Inputs['vector'] | Uid
      : LngLat | Inputs['vector'] | Uid;

/** One ranking, or several to fuse. */
export type SearchInput<S, T, V> = [V] extends [never]
  ? OneOrMore<Ranking<S, T, never, Fused>>
  : V extends readonly unknown[]
    ? readonly Ranking<S, T, Given<ItemOf<V>>, Fused>[]
    : Ranking<S, T, Given<V>, unknown>;

/** To each arm of `a ? { prefix } : { fuzzy }` the compiler adds the keys of the other, as undefined. */
type Given<V> = { [Key in keyof V as V[Key] extends undefined ? never : Key]: V[Key] };

interface Fused {
  /** How many of this ranking's best take part. Default 100. */
  readonly k?: number;
  /** How much this ranking counts beside the others. Default 1. */
  readonly weight?: number;
}

type TextSearch = keyof TextOptions;

interface TextOptions {
  bm25: { readonly match?: 'any' | 'all' };
  phrase: unknown;
  prefix: {
    /** Forgives typos, by the length of each word. Exact matches still come first. */
    readonly typos?: boolean;
  };
  fuzzy: { readonly edits?: number };
}

type Ranking<S, T, V, More> = [KeysOf<V> & (TextSearch | 'nearest')] extends [never]
  ? (ByText<S, T, TextSearch, never> | ByDistance<S, T, never>) & More
  : V extends { nearest: unknown }
    ? Only<V, ByDistance<S, T, At<V, 'in'>> & More>
    : Only<V, ByText<S, T, keyof V & TextSearch, At<V, 'in'>> & More>;

type ByText<S, T, Name, In> = Name extends TextSearch
  ? { readonly [Key in Name]: string } & TextOptions[Name] & {
        /** A field, or several with their weights. */
        readonly in: Searched<S, T, In, FieldsWith<S, T, 'fulltext' | 'word'>>;
        readonly lang?: string | undefined;
      }
  : never;

type Searched<S, T, In, Indexed extends string> = [In] extends [never]
  ? Indexed | { readonly [Key in Indexed]?: number }
  : In extends Indexed
    ? Indexed
    : In extends object
      ? { readonly [Key in Indexed | keyof In]?: Key extends Indexed ? number : Unsearchable<S, T, Key> }
      : Indexed | Unsearchable<S, T, In>;

type Unsearchable<S, T, Key> =
  Key extends FieldName<S, T>
    ? Oops<`${Label<T, Key>} has no index to search: declare it as string('fulltext')`>
    : NoField<T, Key>;

interface ByDistance<S, T, In> {
  readonly nearest: Origin<S, T, In>;
  readonly in: FieldsWith<S, T, 'geo' | 'vector'>;
  /** How many to find. By default, as many as `first` and `offset` reach. */
  readonly k?: number;
  /** Leaves out the nodes that are further away: metres, or a distance by the vector's metric. */
  readonly maxDistance?: number | undefined;
  /** For vectors: more is slower, and misses fewer. */
  readonly effort?: number;
  /** For vectors: compare with every one, instead of using the index. */
  readonly exact?: boolean;
}

/** The fields of the types `T` as those of one type, each under the name `Type.field`. */
type Labelled<S, T> = {
  'the schema': { [Each in LabelsOf<S, T> as Each[0]]: Each[1] };
};

type LabelsOf<S, T> = T extends unknown
  ? { [Key in FieldName<S, T>]: [Label<T, Key>, Get<Get<S, T>, Key>] }[FieldName<S, T>]
  : never;

/** A search in the fields of several types. */
export type UnionSearchInput<S, T, V> = SearchInput<Labelled<S, T>, 'the schema', V>;

/** `Own` is the edges that need no type in front. */
export interface SpreadInput<S, Own = never> {
  /** The edges that lead from a hit to its neighbours. */
  readonly via: OneOrMore<Own | EdgeLabel<S>>;
  /** At most this many steps. By default 1. */
  readonly depth?: number | undefined;
  /** The share of a score that each step passes on. By default 0.5. */
  readonly decay?: number | undefined;
}

export interface DistinctInput<By> {
  readonly by: By;
  /** How many nodes of each value stay. By default 1. */
  readonly first?: number | undefined;
}

/** A field to group by, or a path to one. Past a second edge, the path is checked only when the query is built. */
export type GroupPath<S, T, Without = never> =
  | GroupField<S, T, Without>
  | { [Key in Steps<S, T, Without>]: `${Key}.${PathEnd<S, TargetOf<FieldOf<S, T, Key>>, Without>}` }[Steps<
      S,
      T,
      Without
    >];

type GroupField<S, T, Without> = FieldsOfKind<S, T, Ordered | 'bool' | 'edge', Without>;

type Steps<S, T, Without> = FieldsOfKind<S, T, 'edge', Without | 'union'>;

type PathEnd<S, T, Without> = GroupField<S, T, Without> | `${Steps<S, T, Without>}.${string}`;
