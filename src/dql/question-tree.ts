// The nodes of a tree that name edges, and those that ask about the graph across types. DQL has no words for the latter.

/** The edges of a predicate, in one direction. */
export interface EdgeUse {
  readonly predicate: string;
  readonly reverse?: true;
  /** Makes it a derived edge, to each node that these steps lead to. `predicate` is then only its name. */
  readonly through?: readonly Hop[];
}

/** One step along edges. */
export interface Hop extends EdgeUse {
  /** Only the edges that lead to a node of this type are followed. */
  readonly type?: string;
  /** Only the edges that leave a node of this type are followed. */
  readonly source?: string;
}

/** One kind of edge of the graph that a question is about. */
export interface GraphEdge extends Hop {
  /** What the answer calls these edges, and the type of the nodes that have them. */
  readonly name: string;
  readonly owner: string;
  /** `in` follows them from their targets. */
  readonly direction: 'out' | 'in' | 'both';
  /** Set if no index lists them by target. Following them from there then reads them all, which a scope refuses. */
  readonly oneWay?: true;
  /** The facets to give with each edge. */
  readonly facets?: readonly string[];
}

/** What a block asks in place of a function. The block's filter is the test of each node that a step enters. */
export type GraphQuestion = ReachQuestion | SubgraphQuestion | PathsQuestion | AnalysisQuestion;

/** The nodes that some variables hold. Only ordinary blocks can name nodes, so a scope sees every start there. */
export interface NodeVariables {
  readonly variables?: readonly string[];
}

interface Traversal<Edge extends Hop> {
  readonly from: NodeVariables;
  readonly via: readonly Edge[];
  /** The greatest number of steps. */
  readonly depth?: number;
}

/** Gives the block's variable the nodes that one or more steps lead to, each with its least number of steps. */
export interface ReachQuestion extends Traversal<Hop> {
  readonly kind: 'reach';
}

/** A question about the graph that the nodes of some types make up. */
export interface TypedTraversal extends Traversal<GraphEdge> {
  readonly types: readonly string[];
}

/** Answers with the uids at each depth, and the edges among those nodes. The block's variable holds the nodes. */
export interface SubgraphQuestion extends TypedTraversal {
  readonly kind: 'subgraph';
  readonly maxNodes: number;
  readonly maxEdges: number;
}

/** Answers with the `k` cheapest paths without loops. The block's variable holds their nodes. */
export interface PathsQuestion extends TypedTraversal {
  readonly kind: 'paths';
  readonly to: NodeVariables;
  readonly k: number;
  /** The facet that an edge costs, if its kind lists that facet. Any other edge costs 1. */
  readonly weight?: string;
}

/** Answers with a number for each node in reach. The block's variable holds the nodes of the answer. */
export interface AnalysisQuestion extends TypedTraversal {
  readonly kind: 'analysis';
  readonly measure: 'pageRank' | 'components' | 'strongComponents' | 'communities';
  readonly weight?: string;
  readonly first?: number;
}
