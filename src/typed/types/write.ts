// The types of new nodes and of patches.

import type { Uid } from '../../contract/service.js';
import type { Inputs } from '../fields.js';
import type {
  At,
  FacetsOf,
  FieldName,
  FieldOf,
  FieldsWith,
  Get,
  Has,
  InputOf,
  ItemOf,
  KeysOf,
  KindOf,
  NoField,
  Numeric,
  Only,
  TargetOf,
} from './lookup.js';

/**
 * `Facets` are those of the edge under which the node is nested, and `Implied` is the field that such an edge fills. The
 * kinds in `Counters` take an increment too.
 */
export type NodeInput<S, T, N, Facets = unknown, Counters = never, Implied = never> = {
  readonly [Key in Exclude<FieldsWith<S, T, 'required'>, Implied>]:
    FieldInput<S, FieldOf<S, T, Key>, At<N, Key>> | Increment<FieldOf<S, T, Key>, Counters>;
} & {
  readonly [
    Key in Exclude<FieldName<S, T> | keyof Facets | KeysOf<N>, Exclude<FieldsWith<S, T, 'required'>, Implied>>
  ]?:
    | (Key extends FieldName<S, T>
        ? FieldInput<S, FieldOf<S, T, Key>, At<N, Key>> | Increment<FieldOf<S, T, Key>, Counters> | null
        : Key extends keyof Facets
          ? Get<Inputs, Facets[Key]> | null
          : NoField<T, Key>)
    | undefined;
};

/** A node, or an array of them. */
export type NodesInput<S, T, N, More = unknown, Counters = never> = N extends readonly unknown[]
  ? readonly (NodeInput<S, T, ItemOf<N>, unknown, Counters> & More)[]
  : NodeInput<S, T, N, unknown, Counters> & More;

/** A uid for each node of the input. */
export type UidsOf<N> = N extends readonly unknown[] ? { -readonly [Index in keyof N]: Uid } : Uid;

export type PatchInput<S, T, P> = {
  readonly [Key in FieldName<S, T> | KeysOf<P>]?:
    (Key extends FieldName<S, T> ? FieldPatch<S, FieldOf<S, T, Key>, At<P, Key>> : NoField<T, Key>) | undefined;
};

type FieldPatch<S, F, V> =
  | Has<F, 'required' | 'key', never, null>
  | Has<F, 'list' | 'many', ListPatch<S, F, V>, FieldInput<S, F, V> | Increment<F, Numeric>>;

/** Adds to the stored number, in a single field of one of these kinds. */
type Increment<F, Kinds> =
  KindOf<F> extends Kinds ? Has<F, 'list', never, { readonly increment: Get<Inputs, KindOf<F>> }> : never;

type ListPatch<S, F, V> = [V] extends [never]
  ? FieldInput<S, F, V> | ListChanges<S, F, V>
  : V extends readonly unknown[] | string | number | null | undefined
    ? FieldInput<S, F, V>
    : Only<V, ListChanges<S, F, V>>;

interface ListChanges<S, F, V> {
  readonly add?: FieldInput<S, F, At<V, 'add'>>;
  readonly remove?: readonly (KindOf<F> extends 'edge' ? Uid : InputOf<F>)[];
}

type FieldInput<S, F, V> =
  KindOf<F> extends 'edge' ? Has<F, 'one', LinkInput<S, F, V>, readonly LinkInput<S, F, ItemOf<V>>[]> : ValueInput<F>;

type ValueInput<F, Value = InputOf<F>> = Has<F, 'list', readonly Value[], Value | Has<F, 'lang', Translations, never>>;

/** Texts by language tag, and under `''` the untagged one. `null` deletes a language. */
interface Translations {
  readonly ''?: string;
  readonly [tag: string]: string | null | undefined;
}

/** The other end of an edge: a uid, `{ uid }` with facets, or a new node with facets. */
type LinkInput<S, F, V> = [V] extends [never]
  ? Uid | Existing<FacetsOf<S, F>> | NodeInput<S, TargetOf<F>, never, FacetsOf<S, F>, never, Get<F, 'via'>>
  : V extends { uid: string }
    ? Only<V, Existing<FacetsOf<S, F>>>
    : V extends object
      ? NodeInput<S, TargetOf<F>, V, FacetsOf<S, F>, never, Get<F, 'via'>>
      : Uid;

type Existing<Facets> = { readonly uid: Uid } & {
  readonly [Key in keyof Facets]?: Get<Inputs, Facets[Key]> | null | undefined;
};

export type LinksInput<S, F, V> = V extends readonly unknown[]
  ? Has<F, 'one', Uid, readonly LinkInput<S, F, ItemOf<V>>[]>
  : LinkInput<S, F, V>;
