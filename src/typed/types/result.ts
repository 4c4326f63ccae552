// The types of answers.

import type { Highlighted } from '../../contract/highlight.js';
import type { Uid } from '../../contract/service.js';
import type { Period } from '../../dql/tree.js';
import type { Outputs } from '../fields.js';
import type {
  At,
  BuiltIn,
  FacetsOf,
  FieldAt,
  FieldName,
  FieldOf,
  FieldsOfKind,
  Get,
  Has,
  ItemOf,
  KeysOf,
  KindOf,
  OutputOf,
  RecursingFacets,
  TargetOf,
  TypeTag,
} from './lookup.js';
import type { Aggregate } from './select.js';

/** The selection in these options, or else the uid and every value but passwords and vectors. */
export type SelectionOf<S, T, Options> = Options extends { select: infer Select }
  ? Select
  : Record<'uid' | FieldsOfKind<S, T, Exclude<keyof Outputs, 'password' | 'vector'>>, true>;

/** The intersection with `{}` makes editors show the members, not this name. */
export type NodeResult<S, T, Select, Facets = unknown> = {
  -readonly [Key in keyof Select as Select[Key] extends false | undefined ? never : Key]: EntryResult<
    S,
    T,
    Key,
    Select[Key],
    Select,
    Facets
  >;
} & (Select[keyof Select] extends WithoutCuts ? {} : { $cut: boolean });

/** Any entry of a selection but one with `recurse: true`. */
type WithoutCuts = boolean | undefined | (object & { recurse?: number | undefined });

type EntryResult<S, T, Key, V, Select, Facets> = V extends false | undefined
  ? undefined
  : Key extends 'uid'
    ? Uid
    : Key extends `$${string}`
      ? Key extends keyof Facets
        ? Get<Outputs, Facets[Key]> | null
        : Key extends BuiltIn<'type'>
          ? T
          : Key extends BuiltIn<'score' | 'depth'>
            ? number
            : Key extends BuiltIn<'pending'>
              ? boolean
              : RecursionResult<At<RecursingFacets<S, T, Select>, Key>>
      : V extends { count: string }
        ? number
        : V extends { over: infer Edge }
          ? EdgeTotal<S, FieldOf<S, T, Edge>, V>
          : V extends { highlight: infer Field }
            ? Has<FieldOf<S, T, Field>, 'list', (Highlighted & { value: string })[], Highlighted | null>
            : V extends { distance: string }
              ? number | null
              : V extends { checkpwd: string }
                ? boolean
                : FieldResult<S, FieldOf<S, T, V extends { field: infer Field } ? Field : Key>, V, Select>;

/** A facet of this kind, or else `$cut`. */
type RecursionResult<Kind> = [Kind] extends [never] ? boolean : Get<Outputs, Kind> | null;

/** The options that can leave out the target of a required edge. */
type Narrowing = 'where' | 'search' | 'first' | 'offset' | 'recurse';

type FieldResult<S, F, V, Around> =
  KindOf<F> extends 'edge'
    ? (
        'union' extends Get<F, 'traits'>
          ? UnionResult<S, TargetOf<F>, V, FacetsOf<S, F>>
          : NodeResult<
              S,
              TargetOf<F>,
              V extends { recurse: number | true } ? Around : SelectionOf<S, TargetOf<F>, V>,
              FacetsOf<S, F>
            >
      ) extends infer Node
      ? Has<F, 'one', Node | ([KeysOf<V> & Narrowing] extends [never] ? Has<F, 'required', never, null> : null), Node[]>
      : never
    : V extends { lang: infer Lang }
      ? Lang extends '*'
        ? Partial<Record<string, string>>
        : string | null
      : Has<F, 'list', OutputOf<F>[], OutputOf<F> | Has<F, 'default' | 'required' | 'key', never, null>>;

export type UnionResult<S, T, V, Facets, All = T> = T extends unknown
  ? NodeResult<
      S,
      T,
      Record<TypeTag<Facets>, true> &
        (V extends { select: infer Select } ? SelectionFor<S, T, Select, All> : SelectionOf<S, T, V>),
      Facets
    >
  : never;

/** What a union's selection asks of one of its types: the entries under its name, and the others that apply to it. */
type SelectionFor<S, T, Select, All> = Omit<
  Select,
  (All & string) | Exclude<All extends unknown ? FieldName<S, All> : never, FieldName<S, T>>
> &
  (T extends keyof Select
    ? Select[T] extends true
      ? SelectionOf<S, T, unknown>
      : Select[T] extends object
        ? Select[T]
        : unknown
    : unknown);

type EdgeTotal<S, F, V, Of = At<V, Aggregate>> = AggregateResult<
  V,
  Of extends keyof FacetsOf<S, F> ? { kind: FacetsOf<S, F>[Of]; value: unknown } : FieldOf<S, TargetOf<F>, Of>
>;

/** `F` is the field that the aggregate `V` runs over. */
type AggregateResult<V, F> = V extends { sum: string }
  ? Get<Outputs, KindOf<F>>
  : V extends { avg: string }
    ? (KindOf<F> extends 'bigfloat' ? string : number) | null
    : OutputOf<F> | null;

/** A field's name, or a period's unit. */
export type GroupName<By> = By extends string
  ? By
  : keyof { [Key in keyof By as By[Key] extends undefined ? never : Key]: 0 } & Period['unit'];

type KeyNode<S, F, V> = Has<
  F,
  'union',
  UnionResult<S, TargetOf<F>, V, unknown>,
  NodeResult<S, TargetOf<F>, At<V, 'select'>>
>;

type Row<S, T, Select, By> = {
  -readonly [Key in keyof Select | GroupName<By>]: Key extends keyof Select
    ? Select[Key] extends 'count'
      ? number
      : Select[Key] extends { select: unknown }
        ? KeyNode<S, FieldAt<S, T, Key>, Select[Key]>
        : AggregateResult<Select[Key], FieldOf<S, T, At<Select[Key], Aggregate>>>
    : Key extends Exclude<GroupName<By>, By>
      ? Date
      : KindOf<FieldAt<S, T, Key>> extends 'edge'
        ? Uid
        : OutputOf<FieldAt<S, T, Key>>;
} & {};

/** One row, or with `by` a row for each group. */
export type Totals<S, T, Options> = Options extends { by: infer By }
  ? Row<S, T, At<Options, 'select'>, By extends readonly unknown[] ? ItemOf<By> : By>[]
  : Row<S, T, At<Options, 'select'>, never>;
