// A query as plain JSON. DQL text and typed queries both become this tree, and nothing else is ever executed.
// Members that are absent, false or empty are left out, so one query has one tree.
// `$variables` and fragments are resolved while parsing and do not appear.
//
// A typed query also uses nodes that DQL has no words for, such as `Block.type`, `Cursor`, `Related`, `ScoreSpread` and
// `ValueOrder`. The engine plans them as they are. lower.ts rewrites them when DQL is needed.

import type { EdgeUse, GraphQuestion, Hop, NodeVariables } from './question-tree.js';

/** A whole request: query blocks, or a question about the schema. */
export type Query = DataQuery | SchemaQuery;

/** A request for data, block by block. */
export interface DataQuery {
  readonly kind: 'query';
  readonly blocks: readonly Block[];
}

/** `schema(pred: […]) { … }` or `schema(type: […]) {}`. */
export interface SchemaQuery {
  readonly kind: 'schema';
  readonly predicates?: readonly string[];
  readonly types?: readonly string[];
  readonly fields?: readonly string[];
}

/** What a block and an edge have in common: how a list of nodes is narrowed, ordered and shaped. */
export interface Selection {
  readonly filter?: Filter;
  readonly order?: readonly OrderKey[];
  readonly first?: number;
  readonly offset?: number;
  /** A uid in hex. */
  readonly after?: string;
  /** The predicates that a node must have, or `true` for all that are selected. */
  readonly cascade?: true | readonly string[];
  readonly normalize?: true;
  readonly groupBy?: readonly GroupKey[];
  readonly fields?: readonly Field[];
}

/** A top-level block. With no `func`, `type`, `shortest` or `question` it holds aggregates over whole variables. */
export interface Block extends Selection {
  /** The output key. `var` and `shortest` give no output. */
  readonly name: string;
  /** The variable that the block defines. */
  readonly as?: string;
  readonly func?: Call;
  /** In place of `func`: the block holds the nodes of this type that pass its filter, wherever the search starts. */
  readonly type?: string;
  /** Keeps the nodes on one side of a place in the block's order. `first` counts from that place. */
  readonly cursor?: Cursor;
  readonly spread?: ScoreSpread;
  readonly distinct?: Distinct;
  readonly groups?: GroupPage;
  readonly shortest?: Shortest;
  readonly question?: GraphQuestion;
  readonly recurse?: { readonly depth?: number; readonly loop?: true };
  readonly ignoreReflex?: true;
}

/** The place in an order just after the node with these sort values and this uid. That node need not exist. */
export interface Cursor {
  /** For each sort key, the value as text, or `null` for a node that has none. */
  readonly values?: readonly (string | null)[];
  readonly uid: string;
  /** Keeps the nodes before the place instead of those after it. They are still listed in the block's order. */
  readonly before?: true;
}

/** Adds the neighbours of a ranking's hits. A node scores the best of its own score and each hit's times `decay` per step. */
export interface ScoreSpread {
  readonly via: readonly Hop[];
  readonly depth: number;
  readonly decay: number;
}

/** Keeps the `first` nodes of each value of a key, before the block is paged. Nodes without a value all stay. */
export interface Distinct {
  readonly by: GroupKey;
  readonly first: number;
}

/** Sorts and pages the groups of a block. It names their keys and totals by alias. */
export interface GroupPage {
  /** With `of`, a key is a node, and that value of it is compared. */
  readonly order?: readonly { readonly alias: string; readonly of?: ValueOrder; readonly descending?: true }[];
  readonly first?: number;
  readonly offset?: number;
  /** Defines variables that hold the nodes which are keys of the groups in the page. */
  readonly nodes?: readonly Required<Named>[];
}

/** The arguments of `shortest(…)`. */
export interface Shortest {
  readonly from: UidsArgument;
  readonly to: UidsArgument;
  readonly numPaths?: number;
  /** How far from the start the search explores. A weighted path may have more hops than this. */
  readonly depth?: number;
  /** The most edges that a path may have. */
  readonly maxHops?: number;
  readonly minWeight?: number;
  readonly maxWeight?: number;
  readonly maxFrontierSize?: number;
  /** The key of the paths in the answer, in place of `_path_`. */
  readonly alias?: string;
}

/** One sort key. */
export type OrderKey =
  | { readonly kind: 'predicate'; readonly predicate: string; readonly lang?: string; readonly descending?: true }
  | { readonly kind: 'val'; readonly variable: string; readonly descending?: true }
  | ValueOrder
  | CountOrder
  | ComputedOrder;

/** A sort key that DQL cannot spell: a boolean, text in the order of a locale, or a value of a related node. */
export interface ValueOrder {
  readonly kind: 'value';
  /** The way to the node that holds the value. Of several edges, the one to the lowest uid counts. */
  readonly via?: readonly Hop[];
  readonly predicate: string;
  readonly lang?: string;
  readonly locale?: string;
  readonly descending?: true;
}

/** Sorts by the number of a node's edges. */
export interface CountOrder extends Hop {
  readonly kind: 'count';
  readonly descending?: true;
}

/** Sorts by what a field computes for each node. */
export interface ComputedOrder {
  readonly kind: 'computed';
  readonly field: EdgeAggregateField | CallField | ValField;
  readonly descending?: true;
}

/** One key of `@groupby`. */
export interface GroupKey extends EdgeUse {
  /** The way to the nodes that hold the values. */
  readonly via?: readonly Hop[];
  readonly langs?: readonly string[];
  readonly alias?: string;
  /** Groups a datetime by the start of the period that it lies in. DQL has no words for this. */
  readonly period?: Period;
}

/** A unit of the calendar in an IANA time zone. A week starts on Monday. */
export interface Period {
  readonly unit: 'day' | 'week' | 'month' | 'year';
  readonly timeZone: string;
}

/** A test of a node, or a boolean combination of tests. */
export type Filter =
  | Call
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Filter[] }
  | { readonly kind: 'not'; readonly operand: Filter }
  | Related
  | Reachable
  | Defaulted;

/** Holds for a node with an edge to at least one node of `type` that passes `filter`. */
export interface Related extends Pick<Hop, 'predicate' | 'reverse'> {
  readonly kind: 'related';
  readonly type: string;
  readonly filter?: Filter;
  /** A test of that edge's facets. */
  readonly facetFilter?: Filter;
  /** Set if the schema lets the edge be followed from its other end too. Only the DQL spelling depends on it. */
  readonly twoWay?: true;
}

/** Holds for a node that one or more steps lead to, from any node of `type` that passes `filter`. */
export interface Reachable {
  readonly kind: 'reachable';
  readonly type?: string;
  readonly filter?: Filter;
  /** In place of `type` and `filter`: the nodes to start from. */
  readonly from?: NodeVariables;
  /** The test of each node that a step enters. */
  readonly step?: Filter;
  readonly via: readonly Hop[];
  /** The greatest number of steps. */
  readonly depth?: number;
}

/** A comparison that the field's default passes, so that it also holds for a node without a value. */
export interface Defaulted {
  readonly kind: 'defaulted';
  readonly comparison: Call;
}

/**
 * A function and its arguments as written, such as `eq(name@en, "Dune")`. The name is in lower case.
 * `uid(0x1, x)` has a single `uids` argument, and `type(T)` a single literal.
 */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Argument[];
  /** Trailing `name: value` arguments, as in `nearest(p, 10, $v, effort: 200)`. */
  readonly options?: Readonly<Record<string, string>>;
}

/** One argument of a function. */
export type Argument =
  | PredicateArgument
  | UidsArgument
  | RankingArgument
  /** Text, which the function converts. Coordinates and vectors are literals too: `"[2.35,48.85]"`. */
  | { readonly kind: 'literal'; readonly value: string }
  /** The target of a typed search. Printing its numbers and parsing them again would take a fifth of the search. */
  | { readonly kind: 'vector'; readonly numbers: Float32Array }
  | { readonly kind: 'list'; readonly values: readonly string[] }
  | { readonly kind: 'regexp'; readonly pattern: string; readonly ignoreCase?: true }
  | (EdgeUse & { readonly kind: 'count'; readonly lang?: string })
  | { readonly kind: 'val' | 'len'; readonly variable: string }
  /** Several predicates searched as one: `bm25([title^3, body@en], "…")`. */
  | { readonly kind: 'weighted'; readonly predicates: readonly WeightedPredicate[] };

/** An input of `fuse`, in place of a variable: the best `first` of a ranking function, under the filter around it. */
export interface RankingArgument {
  readonly kind: 'ranking';
  readonly func: Call;
  readonly first: number;
  readonly weight?: number;
}

/** A predicate, or in a facet filter the facet's key. The language `.` means any. */
export interface PredicateArgument extends EdgeUse {
  readonly kind: 'predicate';
  readonly lang?: string;
}

/** Literal uids in hex, and variables: the content of `uid()`, the targets of `uid_in`, the inputs of `fuse`. */
export interface UidsArgument {
  readonly kind: 'uids';
  readonly uids?: readonly string[];
  readonly variables?: readonly string[];
}

/** One of several predicates searched together, such as `title^3`. */
export interface WeightedPredicate {
  readonly predicate: string;
  readonly lang?: string;
  readonly weight?: number;
}

/** One entry between the braces of a selection. */
export type Field =
  | PredicateField
  | UidField
  | CountField
  | CountUidField
  | ValField
  | AggregateField
  | EdgeAggregateField
  | MathField
  | CallField
  | ExpandField
  | RecursionField
  | PendingField;

/** The names that a field may be given. */
export interface Named {
  readonly alias?: string;
  /** The variable that the field defines. */
  readonly as?: string;
}

/** A value or an edge. */
export interface PredicateField extends Named, Selection, EdgeUse {
  readonly kind: 'predicate';
  /** Tags in order of preference. A last `.` falls back to any language; a lone `*` asks for all. */
  readonly langs?: readonly string[];
  /** The facets to output, or `true` for all. */
  readonly facets?: true | readonly FacetField[];
  readonly facetFilter?: Filter;
  /** Keeps the nodes of each list that a ranking function finds, best first. Their scores are the facet `SCORE_FACET`. */
  readonly func?: Call;
  /** Marks an edge that the `RecursionField` around it repeats along, for at most `depth` steps. */
  readonly recurse?: { readonly depth?: number };
}

/** Lists all that the edges marked `recurse` lead to, with the other fields of each node. Each node is expanded once. */
export interface RecursionField {
  readonly kind: 'recursion';
  readonly alias: string;
  readonly fields: readonly Field[];
}

/** Whether the node has changes that the sync server has not judged yet. DQL has no words for this. */
export interface PendingField {
  readonly kind: 'pending';
  readonly alias: string;
}

/** One facet in `@facets(…)`. */
export interface FacetField extends Named {
  readonly key: string;
  readonly order?: 'asc' | 'desc';
}

/** `uid`. */
export interface UidField extends Named {
  readonly kind: 'uid';
}

/** `count(p)`, of the edges that pass the filters and fall in the page. */
export interface CountField
  extends
    Named,
    Pick<Selection, 'filter' | 'order' | 'first' | 'offset' | 'after'>,
    Pick<PredicateField, keyof EdgeUse | 'langs' | 'facetFilter' | 'func'> {
  readonly kind: 'count';
}

/** `count(uid)`. */
export interface CountUidField extends Named {
  readonly kind: 'countUid';
}

/** `val(x)`. */
export interface ValField extends Named {
  readonly kind: 'val';
  readonly variable: string;
}

/** An aggregate of a variable or, under `@groupby`, of a predicate. */
export interface AggregateField extends Named {
  readonly kind: 'aggregate';
  readonly name: 'min' | 'max' | 'sum' | 'avg';
  readonly of:
    | Pick<PredicateField, 'kind' | 'predicate' | 'reverse' | 'langs'>
    | { readonly kind: 'val'; readonly variable: string };
}

/** The number of a node's edges that pass the filters, or an aggregate of a facet of theirs or a value of their targets. */
export interface EdgeAggregateField extends Pick<PredicateField, keyof EdgeUse | 'filter' | 'facetFilter' | 'func'> {
  readonly kind: 'edgeAggregate';
  readonly alias: string;
  readonly name: AggregateField['name'] | 'count';
  readonly of?: { readonly kind: 'predicate' | 'facet'; readonly predicate: string };
}

/** `math(…)`. */
export interface MathField extends Named {
  readonly kind: 'math';
  readonly expression: Expression;
}

/** A value computed from one predicate of the node: `checkpwd`, `highlight` or `distance`. */
export interface CallField extends Named, Call {}

/** `expand(_all_)` has neither `types` nor `variable`. */
export interface ExpandField extends Pick<Selection, 'filter' | 'fields'> {
  readonly kind: 'expand';
  readonly types?: readonly string[];
  readonly variable?: string;
}

/** The inside of `math(…)`. */
export type Expression =
  | { readonly kind: 'variable'; readonly variable: string }
  /** A constant as text, so that no digit is lost. */
  | { readonly kind: 'int' | 'float' | 'vector'; readonly value: string }
  /** An operator (`+`, `<=`, `dot`; `-` with one operand negates) or a function (`pow`, `cond`). */
  | { readonly kind: 'operation'; readonly name: string; readonly operands: readonly Expression[] };
