// What the planner is asked, and the two kinds of plan that it answers with.

import type { IndexRange } from '../../indexes/sorted/contract.js';
import type { SortedIndex } from '../../indexes/sorted/sorted-index.js';
import type { Matcher } from '../match/matcher.js';
import type { Ordering } from '../order/ordering.js';

/** The nodes that pass every conjunct, in an order. */
export interface NodeRequest {
  /** The node of the query that `explain` lists the plan under. */
  readonly source: object;
  /** At least one of them has an estimate, unless it is the only one. */
  readonly conjuncts: readonly Matcher[];
  /** Without sort keys, the order is that of uids. */
  readonly ordering: Ordering;
  /** Only this many nodes, counted from the start or from the cursor, have to be found. */
  readonly wanted: number;
  /** Only nodes with a greater uid count. -1 for all. */
  readonly after: number;
}

export type Plan = GatherPlan | ScanPlan;

/** Finds the nodes of one matcher in uid order, tests them for the other conjuncts, and sorts those that pass. */
export interface GatherPlan {
  readonly kind: 'gather';
  readonly lead: Matcher;
  readonly tests: readonly Matcher[];
  /** About how many nodes the lead finds, and how many of them pass. Undefined if it was not estimated. */
  readonly rows?: number | undefined;
  readonly passing?: number | undefined;
}

/** Walks a sorted index from the bound or the cursor, tests its nodes in batches, and stops when the page is full. */
export interface ScanPlan {
  readonly kind: 'scan';
  readonly access: IndexAccess;
  readonly tests: readonly Matcher[];
  /** About how many nodes it will walk. */
  readonly rows: number;
  /** Estimates can be wrong. A scan that has walked more nodes than this gives way to the `fallback`. */
  readonly budget: number;
  /** A trial has none. It gives up as soon as it is bound to exceed its budget, and a plan is then chosen by cost. */
  readonly fallback?: GatherPlan;
}

/** A way to use one sorted index for a request. */
export interface IndexAccess {
  readonly index: SortedIndex;
  /** One range for each combination of the values that its first fields may have. */
  readonly ranges: readonly IndexRange[];
  /** The position of the first field that the ranges leave free. */
  readonly freeField: number;
  /** The conjuncts that every node of the ranges passes. */
  readonly covered: readonly Matcher[];
  /** How many of the first sort keys each range is in the order of. */
  readonly sortedKeys: number;
}
