// The queries of a schema that combine several types, or several queries.

import type { TypedQuery } from '../protocol.js';
import type { At, Checked, EdgeNamed, Get, ItemOf, KeysOf, Only, Oops, TargetOf, ViaOf } from './lookup.js';
import type { UnionResult } from './result.js';
import type { DistinctInput, GroupPath, SpreadInput, UnionSearchInput } from './search.js';
import type { SelectInput } from './select.js';
import type { WhereInput } from './where.js';

type Each<Input> = Input extends readonly unknown[] ? ItemOf<Input> : Input;

type OwnerOf<In> = In extends `${infer T}.${string}` ? T : In extends object ? OwnerOf<keyof In> : never;

/** The types that are searched, and those that the search spreads to. */
type TypesFound<S, Q> = OwnerOf<At<Each<At<Q, 'search'>>, 'in'>> | TargetOf<EdgeNamed<S, ViaOf<At<Q, 'spread'>>>>;

type Score = '$score' | '$$score';

type DistinctLabel<S, T> = T extends string ? `${T}.${GroupPath<S, T, 'list' | 'many'>}` : never;

interface SearchOptions<S, Q, T = TypesFound<S, Q>> {
  /** As in `query`, with each field named as `'Type.field'`. */
  readonly search: UnionSearchInput<S, keyof S, At<Q, 'search'>>;
  /** Under the name of a type, the test of its nodes. */
  readonly where?:
    | {
        readonly [Key in (T & string) | KeysOf<At<Q, 'where'>>]?:
          | (Key extends T ? WhereInput<S, Key, At<At<Q, 'where'>, Key>> : Oops<`the search finds no ${Key & string}`>)
          | undefined;
      }
    | undefined;
  readonly spread?: SpreadInput<S> | undefined;
  readonly distinct?: DistinctInput<DistinctLabel<S, T>> | undefined;
  readonly first?: number | undefined;
  readonly offset?: number | undefined;
  /** Under the name of a type, what its nodes have beside `uid` and `$type`. Any other entry is for every type that has it. */
  readonly select?: {
    readonly [Key in (T & string) | Score | KeysOf<At<Q, 'select'>>]?: Key extends T
      ? boolean | SelectInput<S, Key, Exclude<At<At<Q, 'select'>, Key>, boolean>, Score>
      : Get<SelectInput<S, T, At<Q, 'select'>, Score>, Key>;
  };
}

type Hit<S, Q> = UnionResult<
  S,
  TypesFound<S, Q>,
  Q extends { select: infer Select } ? { select: Select & { uid: true } } : unknown,
  unknown
>;

export interface CombinedQueries<S> {
  /**
   * One ranking of the nodes of several types, best first. `$type` tells them apart.
   * @example g.$search({ search: { prefix: text, typos: true, in: { 'Page.title': 3, 'Block.text': 1 } }, first: 10 })
   */
  $search<const Q>(options: Checked<Q, Only<Q, SearchOptions<S, Q>>>): TypedQuery<Hit<S, Q>[]>;

  /**
   * Several queries as one, answered from one snapshot.
   * @example g.$all({ people: g.Person.query({ first: 10 }), total: g.Person.count() })
   */
  $all<const Queries extends Readonly<Record<keyof Queries, TypedQuery>> | readonly TypedQuery[]>(
    queries: Queries,
  ): TypedQuery<{ -readonly [Key in keyof Queries]: Queries[Key] extends TypedQuery<infer Result> ? Result : never }>;
}
