// The types of answers.

import type { Highlighted } from '../../contract/highlight.js';
import type { Uid } from '../../contract/service.js';
import type { Outputs } from '../fields.js';
import type {
  At,
  FacetsOf,
  FieldOf,
  FieldsOfKind,
  Get,
  Has,
  ItemOf,
  KeysOf,
  KindOf,
  OutputOf,
  TargetOf,
} from './lookup.js';
import type { Aggregate } from './select.js';

/** The selection in these options, or else the uid and every value but passwords and vectors. */
export type SelectionOf<S, T, Options> = Options extends { select: infer Select }
  ? Select
  : Record<'uid' | FieldsOfKind<S, T, Exclude<keyof Outputs, 'password' | 'vector'>>, true>;

/** The `& {}` makes editors show the members, not this name. */
export type NodeResult<S, T, Select, Facets = unknown> = {
  -readonly [Key in keyof Select as Select[Key] extends false | undefined ? never : Key]: EntryResult<
    S,
    T,
    Key,
    Select[Key],
    Select,
    Facets
  >;
} & {};

type EntryResult<S, T, Key, V, Select, Facets> = V extends false | undefined
  ? undefined
  : Key extends 'uid'
    ? Uid
    : Key extends '$score'
      ? number
      : Key extends keyof Facets
        ? Get<Outputs, Facets[Key]> | null
        : V extends { count: string }
          ? number
          : V extends { over: infer Edge }
            ? AggregateResult<S, TargetOf<FieldOf<S, T, Edge>>, V>
            : V extends { highlight: infer Field }
              ? Has<FieldOf<S, T, Field>, 'list', (Highlighted & { value: string })[], Highlighted | null>
              : V extends { distance: string }
                ? number | null
                : V extends { checkpwd: string }
                  ? boolean
                  : FieldResult<S, FieldOf<S, T, V extends { field: infer Field } ? Field : Key>, V, Select>;

/** The options that can leave out the target of a required edge. */
type Narrowing = 'where' | 'first' | 'offset' | 'recurse';

type FieldResult<S, F, V, Around> =
  KindOf<F> extends 'edge'
    ? NodeResult<
        S,
        TargetOf<F>,
        V extends { recurse: number } ? Around : SelectionOf<S, TargetOf<F>, V>,
        FacetsOf<S, F>
      > extends infer Node
      ? Has<F, 'one', Node | ([KeysOf<V> & Narrowing] extends [never] ? Has<F, 'required', never, null> : null), Node[]>
      : never
    : V extends { lang: infer Lang }
      ? Lang extends '*'
        ? Partial<Record<string, string>>
        : string | null
      : Has<F, 'list', OutputOf<F>[], OutputOf<F> | Has<F, 'default' | 'required' | 'key', never, null>>;

type AggregateResult<S, T, V, F = FieldOf<S, T, At<V, Aggregate>>> = V extends { sum: string }
  ? Get<Outputs, KindOf<F>>
  : V extends { avg: string }
    ? (KindOf<F> extends 'bigfloat' ? string : number) | null
    : OutputOf<F> | null;

type Row<S, T, Select, By> = {
  -readonly [Key in keyof Select | (By & string)]: Key extends keyof Select
    ? Select[Key] extends 'count'
      ? number
      : AggregateResult<S, T, Select[Key]>
    : KindOf<FieldOf<S, T, Key>> extends 'edge'
      ? Uid
      : OutputOf<FieldOf<S, T, Key>>;
} & {};

/** One row, or with `by` a row for each group. */
export type Totals<S, T, Options> = Options extends { by: infer By }
  ? Row<S, T, At<Options, 'select'>, By extends string ? By : ItemOf<By>>[]
  : Row<S, T, At<Options, 'select'>, never>;
