// The questions of a schema that span its types.

import type { Uid } from '../../contract/service.js';
import type { AnalysisQuestion } from '../../dql/question-tree.js';
import type { Outputs } from '../fields.js';
import type { TypedQuery } from '../protocol.js';
import type { At, Checked, EdgeLabel, EdgeNamed, FacetsOf, Get, KeysOf, OneOrMore, Only, Oops } from './lookup.js';
import type { TypesJoinedBy, ViaOf } from './lookup.js';
import type { NodeResult, SelectionOf } from './result.js';
import type { SelectInput } from './select.js';
import type { NodesByType, WhereByType } from './where.js';

type TypesIn<S, Q> = TypesJoinedBy<S, ViaOf<Q>>;

type SelectByType<S, Types, Select> = {
  readonly [T in (Types & string) | KeysOf<Select>]?: T extends Types
    ? boolean | SelectInput<S, T, Exclude<At<Select, T>, boolean>>
    : Oops<`no edge of via has ${T & string} at an end`>;
};

interface TraversalOptions<S, Q> {
  /** The edges, each as `'Type.field'`. */
  readonly via: OneOrMore<EdgeLabel<S>>;
  /** `'out'` follows each edge to its target, and is the default. `'in'` follows it from there. */
  readonly direction?: 'out' | 'in' | 'both' | undefined;
  /** At most this many steps. By default there is no limit. */
  readonly depth?: number | undefined;
  /** Under the name of a type, the test of its nodes. A start need not pass. */
  readonly where?: WhereByType<S, TypesIn<S, Q>, At<Q, 'where'>> | undefined;
  /** Under the name of a type, what its nodes have beside `uid` and `$type`. */
  readonly select?: SelectByType<S, TypesIn<S, Q>, At<Q, 'select'>>;
}

interface NeighbourhoodOptions<S, Q> extends TraversalOptions<S, Q> {
  /** One or more uids, or filters by type. Without it, the graph is whole. */
  readonly from?: NodesByType<S, TypesIn<S, Q>, At<Q, 'from'>>;
}

interface SubgraphOptions<S, Q> extends NeighbourhoodOptions<S, Q> {
  /** The nearest nodes are kept. By default 100,000. */
  readonly maxNodes?: number | undefined;
  /** By default 500,000. */
  readonly maxEdges?: number | undefined;
}

interface Weighted<S, Q> {
  /** The numeric facet that an edge weighs. By default each weighs 1. */
  readonly weight?: KeysOf<FacetsOfLabel<S, ViaOf<Q>>> | undefined;
}

type FacetsOfLabel<S, Label> = Label extends string ? FacetsOf<S, EdgeNamed<S, Label>> : never;

interface PathsOptions<S, Q> extends TraversalOptions<S, Q>, Weighted<S, Q> {
  /** A uid, or a filter by type that one node passes. */
  readonly from: NodesByType<S, TypesIn<S, Q>, At<Q, 'from'>>;
  readonly to: NodesByType<S, TypesIn<S, Q>, At<Q, 'to'>>;
  /** At most this many paths. By default 1. */
  readonly k?: number | undefined;
}

interface AnalysisOptions<S, Q> extends NeighbourhoodOptions<S, Q>, Weighted<S, Q> {
  readonly measure: AnalysisQuestion['measure'];
  /** At most this many rows. */
  readonly first?: number | undefined;
}

type SelectionByType<S, T, Q, Own = At<At<Q, 'select'>, T>> = Q extends { select: object }
  ? [Own] extends [never]
    ? unknown
    : Own extends true
      ? SelectionOf<S, T, unknown>
      : Omit<Own, 'uid' | '$type'>
  : SelectionOf<S, T, unknown>;

/** A node of any of the types `T`, which `$type` tells apart. */
type NodeByType<S, Q, More = unknown, T = TypesIn<S, Q>> = T extends unknown
  ? NodeResult<S, T, { uid: true; $type: true } & More & SelectionByType<S, T, Q>>
  : never;

/** An edge of any of the fields `Label`, which `field` tells apart. */
type EdgeByField<S, Label> = Label extends string
  ? FacetsOfLabel<S, Label> extends infer Facets
    ? {
        [Key in 'from' | 'to' | 'field' | keyof Facets]: Key extends keyof Facets
          ? Get<Outputs, Facets[Key]> | null
          : Key extends 'field'
            ? Label
            : Uid;
      }
    : never
  : never;

/** Some nodes, and the edges among them. */
export interface Subgraph<Node, Edge> {
  /** The nearest come first. */
  nodes: Node[];
  edges: Edge[];
  /** True if `maxNodes` or `maxEdges` left something out. */
  truncated: boolean;
}

/** A path across types. Each edge joins the node at its own position to the next. */
export interface GraphPath<Node, Edge> {
  nodes: Node[];
  edges: Edge[];
  /** The sum of the weights, or the number of steps. */
  weight: number;
}

type Measured<S, Q> = Q extends { select: object }
  ? { uid: Uid; value: number; node: NodeByType<S, Q> }
  : { uid: Uid; value: number };

export interface GraphQuestions<S> {
  /**
   * The nodes within reach, and every edge of `via` among them.
   * @example g.$subgraph({ from: page, via: ['Page.links', 'Page.tags'], direction: 'both', depth: 2 })
   */
  $subgraph<const Q>(
    options: Checked<Q, Only<Q, SubgraphOptions<S, Q>>>,
  ): TypedQuery<Subgraph<NodeByType<S, Q, { $depth: true }>, EdgeByField<S, ViaOf<Q>>>>;

  /** The `k` cheapest paths between two nodes, cheapest first. No path meets a node twice. */
  $paths<const Q>(
    options: Checked<Q, Only<Q, PathsOptions<S, Q>>>,
  ): TypedQuery<GraphPath<NodeByType<S, Q>, EdgeByField<S, ViaOf<Q>>>[]>;

  /** Each node's PageRank, highest first, or the number of its group, counted from 0 for the largest. */
  $analyze<const Q>(options: Checked<Q, Only<Q, AnalysisOptions<S, Q>>>): TypedQuery<Measured<S, Q>[]>;
}
