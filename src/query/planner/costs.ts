// The cost model. Its unit is one probe of a cached posting list, which takes some tens of nanoseconds. The figures are
// rough ratios from profiles of the benchmark: plans that differ by less than they do are about equally good.

/** What a matcher costs for each node. */
export interface MatchCost {
  /** To test a node that is given. */
  readonly test: number;
  /** To find a matching node when none is given. */
  readonly find: number;
}

/** A set that is one sorted list already. */
export const LIST_COST: MatchCost = { test: 1, find: 0.1 };
/** Looking up a node's list of edges. */
export const EDGE_COST: MatchCost = { test: 3, find: 3 };
/** A test decodes the node's value. A search collects a range of an index, and sorts it by uid. */
export const VALUE_COST: MatchCost = { test: 6, find: 1 };
/** A text or geo function. */
export const SEARCH_COST: MatchCost = { test: 10, find: 3 };

/** Taking a node from an index in order, and sorting it into a batch to be tested. */
export const SCAN_COST = 3;
/** Reading and comparing one sort key of a node. */
export const SORT_KEY_COST = 8;

/** So few nodes are tested and sorted sooner than a plan is chosen for them. */
export const FEW_NODES = 32;

/** The share of nodes that pass a test which gives no estimate. */
const UNKNOWN_SELECTIVITY = 0.5;

export function sumOfCosts(matchers: readonly { readonly cost: MatchCost }[]): MatchCost {
  let test = 0;
  let find = 0;
  for (const { cost } of matchers) {
    test += cost.test;
    find = Math.max(find, cost.find);
  }
  return { test, find };
}

/** What the cost model needs to know of a conjunct. */
interface Priced {
  readonly cost: MatchCost;
  readonly filtersFirst?: true | undefined;
}

/** What the conjuncts of one filter are expected to match. It takes them to be independent. */
export class Estimates<Conjunct extends Priced> {
  /** In the order to test them in: first those that rule out the most nodes for their cost. */
  private readonly ranked: readonly { readonly conjunct: Conjunct; readonly selectivity: number }[];

  /** `sizes` has the estimate of each conjunct, and `population` is the number of nodes that they are drawn from. */
  constructor(conjuncts: readonly Conjunct[], sizes: readonly (number | undefined)[], population: number) {
    const ranked = conjuncts.map((conjunct, i) => {
      const size = sizes[i];
      const selectivity = size === undefined ? UNKNOWN_SELECTIVITY : Math.min(1, size / Math.max(1, population));
      return { conjunct, selectivity, rank: rankOf(conjunct, selectivity) };
    });
    this.ranked = ranked.sort((a, b) => a.rank - b.rank);
  }

  /** The conjuncts that are left to test, what testing costs for each node, and the share of nodes that pass. */
  without(covered: readonly Conjunct[]): { tests: Conjunct[]; costPerNode: number; passing: number } {
    const tests: Conjunct[] = [];
    let costPerNode = 0;
    let passing = 1;
    for (const { conjunct, selectivity } of this.ranked) {
      if (covered.includes(conjunct)) continue;
      tests.push(conjunct);
      costPerNode += passing * conjunct.cost.test;
      passing *= selectivity;
    }
    return { tests, costPerNode, passing };
  }
}

/** A conjunct that compares nodes with each other has to see exactly those that pass the rest, so it comes last. */
function rankOf({ cost, filtersFirst }: Priced, selectivity: number): number {
  return filtersFirst ? Number.MAX_VALUE : cost.test / Math.max(1 - selectivity, 1e-6);
}
