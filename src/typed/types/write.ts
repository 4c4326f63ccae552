// The types of new nodes and of patches.
//
// A `& {}` takes a type's name away. To compare two types of one name, the compiler first works out how they vary with
// their parameters, and for these recursive types that does not end.

import type { Uid } from '../../contract/service.js';
import type { Inputs } from '../fields.js';
import type {
  At,
  BuiltIn,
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
  Oops,
  TargetOf,
  TypeTag,
  UniqueBy,
} from './lookup.js';

/** `More` is what the edge under which the node is nested takes, and `Implied` is the field that such an edge fills. */
export type NodeInput<S, T, N, More = unknown, Implied = never> = {
  readonly [Key in Needed<S, T, Implied>]: FieldInput<S, FieldOf<S, T, Key>, At<N, Key>>;
} & {
  readonly [Key in Exclude<FieldName<S, T> | keyof More | KeysOf<N>, Needed<S, T, Implied>>]?:
    | (Key extends FieldName<S, T>
        ? FieldInput<S, FieldOf<S, T, Key>, At<N, Key>> | null
        : Key extends keyof More
          ? More[Key]
          : NoField<T, Key>)
    | undefined;
};

/** The fields that a new node has to be given. */
type Needed<S, T, Implied> = Exclude<FieldsWith<S, T, 'required'>, Implied | FieldsWith<S, T, 'default' | 'computed'>>;

/** A node, or an array of them. */
export type NodesInput<S, T, N> = N extends readonly unknown[]
  ? readonly NodeInput<S, T, ItemOf<N>>[]
  : NodeInput<S, T, N>;

/** The row of an upsert, or an array of them. */
export type RowsInput<S, T, N, By> = N extends readonly unknown[]
  ? readonly RowInput<S, T, ItemOf<N>, By>[]
  : RowInput<S, T, N, By>;

type RowInput<S, T, N, By> = PatchInput<S, T, N> &
  (By extends unknown ? { readonly [Key in FieldsIn<By>]: {} } : never);

type FieldsIn<By> = (By extends string ? By : ItemOf<By>) & string;

/** A uid for each node of the input. */
export type UidsOf<N> = N extends readonly unknown[] ? { -readonly [Index in keyof N]: Uid } : Uid;

/** A computed key, as in `{ [key]: value }`, has lost its name and is checked only at run time. */
export type PatchInput<S, T, P> = {
  readonly [Key in FieldName<S, T> | KeysOf<P>]?:
    | (Key extends FieldName<S, T>
        ? | FieldPatch<S, FieldOf<S, T, Key>, At<P, Key>>
          | ('uid' extends KeysOf<P> ? ReadEdge<FieldOf<S, T, Key>> : never)
        : string extends KeysOf<P>
          ? unknown
          : Key extends ('uid' extends KeysOf<P> ? 'uid' | `$${string}` : never)
            ? At<P, Key>
            : NoField<T, Key>)
    | undefined;
} & {};

/** An edge in a row that was read. Whatever else its nodes hold is ignored. */
type ReadEdge<F> = KindOf<F> extends 'edge' ? Has<F, 'one', ReadNode, readonly ReadNode[]> : never;

interface ReadNode {
  readonly uid: Uid;
  readonly [key: string]: unknown;
}

type FieldPatch<S, F, V> =
  | Has<F, 'required' | 'key', never, null>
  | Has<F, 'list' | 'many', ListPatch<S, F, V>, FieldInput<S, F, V> | Increment<F>>;

/** Adds to the stored number. A validator could not see the sum. */
type Increment<F> =
  KindOf<F> extends Numeric ? Has<F, 'checked', never, { readonly increment: Get<Inputs, KindOf<F>> }> : never;

type ListPatch<S, F, V, Changes = Has<F, 'ordered', OrderedChanges<S, F, V>, ListChanges<S, F, V>>> = [V] extends [
  never,
]
  ? FieldInput<S, F, V> | Changes
  : V extends readonly unknown[] | string | number | null | undefined
    ? FieldInput<S, F, V>
    : Only<V, Changes>;

type ListChanges<S, F, V> = {
  readonly add?: FieldInput<S, F, At<V, 'add'>>;
  readonly remove?: readonly (KindOf<F> extends 'edge' ? Uid : InputOf<F>)[];
} & {};

type OrderedChanges<S, F, V> = ListChanges<S, F, V> & {
  /** A node that is in the list. */
  readonly move?: LinkInput<S, F, At<V, 'move'>>;
  /** The node in front of which `move`, or else `add`, puts its own. Without one, that is the end of the list. */
  readonly before?: LinkInput<S, F, NonNullable<At<V, 'before'>>> | null | undefined;
};

type FieldInput<S, F, V> =
  KindOf<F> extends 'edge'
    ? Has<
        F,
        'derived',
        Oops<'a derived edge cannot be written'>,
        Has<F, 'one', LinkInput<S, F, V>, readonly LinkInput<S, F, ItemOf<V>>[]>
      >
    : ValueInput<F>;

type ValueInput<F, Value = InputOf<F>> = Has<F, 'list', readonly Value[], Value | Has<F, 'lang', Translations, never>>;

/** Texts by language tag, and under `''` the untagged one. `null` deletes a language. */
interface Translations {
  readonly ''?: string;
  readonly [tag: string]: string | null | undefined;
}

/** The other end of an edge: a uid, `{ uid }`, `{ $find }`, `{ $upsert }` or a new node. An object may hold facets. */
type LinkInput<S, F, V> = CheckedLink<S, F, '$find' | '$upsert' | '$$type' extends KeysOf<V> ? never : V>;

/** An input with every keyword was declared as an `Insert` or a `Patch`, which has no end to follow and needs no check. */
type CheckedLink<S, F, V> = [V] extends [never]
  ? Uid | Existing<S, F> | AnyEnd<S, F, TargetOf<F>>
  : V extends { uid: string }
    ? Only<V, Existing<S, F>>
    : V extends object
      ? Has<F, 'union', UnionEnd<S, F, V, TypeTag<FacetsOf<S, F>>>, End<S, F, TargetOf<F>, V>>
      : Uid;

type Existing<S, F> = { readonly uid: Uid } & OnEdge<FacetsOf<S, F>, TargetOf<F>>;

/** What any object under an edge may hold. */
type OnEdge<Facets, T> = {
  readonly [Key in keyof Facets | BuiltIn<'type', Facets>]?:
    (Key extends keyof Facets ? Get<Inputs, Facets[Key]> | null : T) | undefined;
};

type UnionEnd<S, F, V, Tag extends string> = [At<V, Tag> & TargetOf<F>] extends [never]
  ? { readonly [Key in Tag]: TargetOf<F> }
  : End<S, F, At<V, Tag> & TargetOf<F>, V>;

type End<S, F, T, V, LookUp = GivenKeys<V, BuiltIn<'find' | 'upsert', FacetsOf<S, F>>>> = [LookUp] extends [never]
  ? NodeInput<S, T, V, OnEdge<FacetsOf<S, F>, T>, Get<F, 'via'>>
  : Only<V, ByKey<S, T, At<V, LookUp>, LookUp> & OnEdge<FacetsOf<S, F>, T>>;

type AnyEnd<S, F, T> = T extends unknown
  ? (
      | NodeInput<S, T, never, OnEdge<FacetsOf<S, F>, T>, Get<F, 'via'>>
      | (ByKey<S, T, never, '$find' | '$upsert'> & OnEdge<FacetsOf<S, F>, T>)
    ) &
      Has<F, 'union', { readonly [Key in TypeTag<FacetsOf<S, F>>]: T }, unknown>
  : never;

/** Those of the keys under which the input has a value. */
type GivenKeys<V, Keys> = Keys extends keyof V ? (V[Keys] extends undefined ? never : Keys) : never;

type ByKey<S, T, V, LookUp> = LookUp extends string
  ? {
      readonly [Key in LookUp]: [UniqueBy<S, T>] extends [never]
        ? Oops<`${T & string} has no unique field to find it by`>
        : Key extends `${string}find`
          ? KeyInput<S, T, V, UniqueBy<S, T>>
          : RowInput<S, T, V, UniqueBy<S, T>>;
    }
  : never;

/** The values of just one unique field, or of several that are unique together. */
type KeyInput<S, T, V, By> = By extends unknown
  ? { readonly [Key in FieldsIn<By>]: KeyValue<S, FieldOf<S, T, Key>, At<V, Key>> } & {
      readonly [Key in Exclude<KeysOf<V>, FieldsIn<By>>]?: Oops<`${T & string} is not found by ${Key & string}`>;
    }
  : never;

type KeyValue<S, F, V> = KindOf<F> extends 'edge' ? LinkInput<S, F, V> : InputOf<F>;

export type LinksInput<S, F, V> = V extends readonly unknown[]
  ? Has<F, 'one', Uid, readonly LinkInput<S, F, ItemOf<V>>[]>
  : LinkInput<S, F, V>;
