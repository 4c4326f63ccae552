// What each type of a schema offers.

import type { Uid } from '../../contract/service.js';
import type { Period } from '../../dql/tree.js';
import type { TypedQuery, TypedWrite } from '../protocol.js';
import type {
  At,
  Checked,
  FacetsOf,
  FieldAt,
  FieldOf,
  FieldsOfKind,
  ItemOf,
  KeysOf,
  KindOf,
  Loops,
  OneOrMore,
  Only,
  Oops,
  TargetOf,
  UniqueBy,
} from './lookup.js';
import type { GroupName, NodeResult, SelectionOf, Totals } from './result.js';
import type { DistinctInput, GroupPath, SearchInput, SpreadInput } from './search.js';
import type {
  Aggregate,
  AggregateOf,
  OrderBy,
  OrderInput,
  OrderPathEnd,
  ScoreKeys,
  SelectedNumbers,
  SelectInput,
} from './select.js';
import type { TargetInput, WhereInput } from './where.js';
import type { LinksInput, NodeInput, NodesInput, PatchInput, RowsInput, UidsOf } from './write.js';

interface Filtered<S, T, Q> {
  /** Conditions that all have to hold. One that is `undefined` is left out. */
  readonly where?: WhereInput<S, T, At<Q, 'where'>> | undefined;
}

interface Selected<S, T, Q> {
  /** By default, the uid and every value but passwords and vectors. */
  readonly select?: SelectInput<S, T, At<Q, 'select'>, ScoreKeys<Q> | ('where' extends keyof Q ? '$depth' : never)>;
}

interface Searched<S, T, Q> extends Filtered<S, T, Q> {
  /** Ranks by text or by distance, best first. An array of rankings is fused into one. */
  readonly search?: SearchInput<S, T, At<Q, 'search'>> | undefined;
  /** Adds the neighbours of the hits, each with a share of its best hit's score. */
  readonly spread?: SpreadInput<S, FieldsOfKind<S, T, 'edge'>> | undefined;
}

interface Thinned<S, T> {
  /** Keeps only the first nodes of each value of a field. */
  readonly distinct?: DistinctInput<GroupPath<S, T, 'list' | 'many'>> | undefined;
}

interface CountOptions<S, T, Q> extends Searched<S, T, Q>, Thinned<S, T> {}

interface FirstOptions<S, T, Q> extends Searched<S, T, Q>, Selected<S, T, Q> {
  /** Nodes without a value come last. Ties, and nodes without an order, come oldest first. */
  readonly order?: OrderInput<S, T, SelectedNumbers<At<Q, 'select'>>> | undefined;
}

interface ListOptions<S, T, Q> extends FirstOptions<S, T, Q>, Thinned<S, T> {
  /** At most this many nodes. */
  readonly first?: number | undefined;
  readonly offset?: number | undefined;
}

interface PageOptions<S, T, Q> extends FirstOptions<S, T, Q>, Thinned<S, T> {
  /** The size of a page. */
  readonly first: number;
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
  /** A `previous` or a `next`: the page ends there. Naming this, even as `null`, adds `previous` to the result. */
  readonly before?: string | null | undefined;
}

interface AggregateOptions<S, T, Q> extends CountOptions<S, T, Q> {
  /** Gives a row for each group of nodes that agree on these fields or paths, or on a period such as `{ month: 'created' }`. */
  readonly by?: OneOrMore<GroupPath<S, T> | PeriodInput<FieldsOfKind<S, T, 'datetime'>>>;
  readonly select: {
    readonly [Key in KeysOf<At<Q, 'select'>>]: RowEntry<S, T, Key, At<At<Q, 'select'>, Key>, GroupKeys<Q>>;
  };
  /** Sorts the groups by keys of their rows, or by fields of the nodes that they are grouped by. */
  readonly order?: OrderBy<KeysOf<At<Q, 'select'>> | GroupKeys<Q> | KeyNodeFields<S, T, GroupKeys<Q>>> | undefined;
  /** At most this many groups. */
  readonly first?: number | undefined;
  readonly offset?: number | undefined;
}

type GroupKeys<Q, By = At<Q, 'by'>> = GroupName<By extends readonly unknown[] ? ItemOf<By> : By>;

type KeyNodeFields<S, T, Key> = Key extends string
  ? KindOf<FieldAt<S, T, Key>> extends 'edge'
    ? `${Key}.${OrderPathEnd<S, TargetOf<FieldAt<S, T, Key>>>}`
    : never
  : never;

type RowEntry<S, T, Key, V, By> =
  'select' extends KeysOf<V>
    ? [Key, KindOf<FieldAt<S, T, Key>>] extends [By, 'edge']
      ? { readonly select: SelectInput<S, TargetOf<FieldAt<S, T, Key>>, At<V, 'select'>> }
      : { readonly select: Oops<'only an edge that is in by takes a select'> }
    : Total<S, T, KeysOf<V> & Aggregate>;

type PeriodInput<Field, Unit = Period['unit']> = Unit extends string
  ? { readonly [Key in Unit]: Field } & { readonly [Key in Exclude<Period['unit'], Unit>]?: undefined } & {
      /** An IANA name such as `'Europe/Paris'`. By default it is UTC. */
      readonly timeZone?: string | undefined;
    }
  : never;

type Total<S, T, Name extends Aggregate> = [Name] extends [never]
  ? 'count' | { [Each in Aggregate]: AggregateOf<S, T, Each> }[Aggregate]
  : AggregateOf<S, T, Name>;

interface PathOptions<S, T, Q> extends Filtered<S, T, Q>, Selected<S, T, Q> {
  readonly from: TargetInput<S, T, At<Q, 'from'>>;
  readonly to: TargetInput<S, T, At<Q, 'to'>>;
  /** The edges that may be followed. */
  readonly via: OneOrMore<Loops<S, T>>;
  /** The numeric facet that an edge costs. By default each costs 1. */
  readonly weight?: keyof FacetsOf<
    S,
    FieldOf<S, T, Q extends { via: OneOrMore<infer Edge extends string> } ? Edge : never>
  >;
  /** At most this many steps. */
  readonly depth?: number | undefined;
}

type Found<S, T, Q> = NodeResult<S, T, SelectionOf<S, T, Q>>;

/** One page of nodes. */
export interface Page<Node> {
  nodes: Node[];
  /** The `after` of the next page, or `null` if this is the last. */
  next: string | null;
}

/** One page of nodes, of a query that names `before`. */
export interface TwoWayPage<Node> extends Page<Node> {
  /** The `before` of the page before, or `null` if this is the first. */
  previous: string | null;
}

/** A shortest path. */
export interface Path<Node> {
  /** From the start to the end, both included. */
  nodes: Node[];
  /** The sum of the weights, or the number of steps. */
  weight: number;
}

/** Builds queries for `db.query` and `db.live`, and writes for `db.mutate`. Building one changes nothing. */
export interface NodeType<S, T> {
  /** Only for the compiler. */
  readonly types?: { schema: S; name: T };

  /**
   * The nodes that match.
   * @example g.Person.query({ where: { age: { ge: 18 } }, order: [['name', 'asc']], select: { name: true } })
   */
  query<const Q = unknown>(options?: Checked<Q, Only<Q, ListOptions<S, T, Q>>>): TypedQuery<Found<S, T, Q>[]>;

  /** The first node that matches, or `null`. */
  first<const Q = unknown>(options?: Checked<Q, Only<Q, FirstOptions<S, T, Q>>>): TypedQuery<Found<S, T, Q> | null>;

  /**
   * The node with this uid or these values, or `null`.
   * @example g.Person.get({ email }, { select: { name: true } })
   */
  get<const W, const Q = unknown>(
    target: Checked<W, TargetInput<S, T, W>>,
    options?: Checked<Q, Only<Q, Selected<S, T, Q>>>,
  ): TypedQuery<Found<S, T, Q> | null>;

  /** A page of the nodes that match, under any order, and the cursor of the next. */
  page<const Q>(
    options: Checked<Q, Only<Q, PageOptions<S, T, Q>>>,
  ): TypedQuery<'before' extends keyof Q ? TwoWayPage<Found<S, T, Q>> : Page<Found<S, T, Q>>>;

  /** How many nodes match. */
  count<const Q = unknown>(options?: Checked<Q, Only<Q, CountOptions<S, T, Q>>>): TypedQuery<number>;

  /**
   * Counts and aggregates over the nodes that match.
   * @example g.Person.aggregate({ by: 'city', select: { people: 'count', oldest: { max: 'age' } } })
   */
  aggregate<const Q>(options: Checked<Q, Only<Q, AggregateOptions<S, T, Q>>>): TypedQuery<Totals<S, T, Q>>;

  /** The shortest path between two nodes, or `null`. `where` limits the nodes that it may enter. */
  path<const Q>(options: Checked<Q, Only<Q, PathOptions<S, T, Q>>>): TypedQuery<Path<Found<S, T, Q>> | null>;

  /** Gives back a selection, with the exact type that lets it be spread into queries. */
  select<const Select>(select: Checked<Select, SelectInput<S, T, Select>>): Select;

  /** Gives back a filter, with the exact type that lets it be spread into queries. */
  where<const W>(where: Checked<W, WhereInput<S, T, W>>): W;

  /**
   * Adds a node, or an array of them, with the nodes nested in it. Gives the new uid, or an array of them.
   * @example g.Person.insert({ name: 'Ada', friends: [bob], posts: [{ body: 'Hello' }] })
   */
  insert<const N>(nodes: Checked<N, NodesInput<S, T, N>>): TypedWrite<UidsOf<N>>;

  /**
   * Updates the node that has the same values in the unique fields `by`, or else inserts it. Gives its uid.
   * Only a new node needs its required fields.
   */
  upsert<const Key extends UniqueBy<S, T>, const N>(
    by: Key,
    nodes: Checked<N, RowsInput<S, T, N, Key>>,
  ): TypedWrite<UidsOf<N>>;

  /**
   * Changes the node with this uid, which has to exist, or all that match. Gives how many.
   * `null` clears a field, an array replaces a list, `{ add, remove }` edits one, and `{ increment }` adds to a number.
   */
  update<const W, const P>(
    target: Checked<W, TargetInput<S, T, W>>,
    patch: Checked<P, PatchInput<S, T, P>>,
  ): TypedWrite<number>;

  /** Adds edges to other nodes, which have to exist or be new. Gives how many nodes `target` matched. */
  link<const W, Key extends FieldsOfKind<S, T, 'edge'>, const V>(
    target: Checked<W, TargetInput<S, T, W>>,
    edge: Key,
    others: Checked<V, LinksInput<S, FieldOf<S, T, Key>, V>>,
  ): TypedWrite<number>;

  /** Takes edges away, and leaves the nodes. Gives how many nodes `target` matched. */
  unlink<const W>(
    target: Checked<W, TargetInput<S, T, W>>,
    edge: FieldsOfKind<S, T, 'edge'>,
    others: OneOrMore<Uid>,
  ): TypedWrite<number>;

  /** Removes the node with this uid, or all that match, with every edge from or to them. Gives how many. */
  remove<const W>(target: Checked<W, TargetInput<S, T, W>>): TypedWrite<number>;
}

type SchemaOf<Type> = At<At<Type, 'types'>, 'schema'>;
type NameOf<Type> = At<At<Type, 'types'>, 'name'>;

/** Any filter on a type, for one that is built step by step: `Where<typeof g.Person>`. */
export type Where<Type> =
  WhereInput<SchemaOf<Type>, NameOf<Type>, never> extends infer W ? { -readonly [Key in keyof W]: W[Key] } : never;

/** Any order of a type: `Order<typeof g.Person>`. */
export type Order<Type> = OrderInput<SchemaOf<Type>, NameOf<Type>>;

/** What `insert` takes: `Insert<typeof g.Person>`. */
export type Insert<Type> = NodeInput<SchemaOf<Type>, NameOf<Type>, never>;

/** What `update` takes: `Patch<typeof g.Person>`. */
export type Patch<Type> = PatchInput<SchemaOf<Type>, NameOf<Type>, never>;

/** A node as a selection gives it: `NodeOf<typeof g.Person, typeof card>`. By default, the uid and the values. */
export type NodeOf<Type, Select = SelectionOf<SchemaOf<Type>, NameOf<Type>, unknown>> = NodeResult<
  SchemaOf<Type>,
  NameOf<Type>,
  Select
>;

/** The result of a typed query or write: `ResultOf<typeof query>`. */
export type ResultOf<Typed> = Typed extends TypedQuery<infer Result> | TypedWrite<infer Result> ? Result : never;
