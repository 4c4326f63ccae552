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

/** What the conjuncts of one filter are expected to match. It takes them to be independent. */
export class Estimates<Conjunct extends { readonly cost: MatchCost; readonly filtersFirst?: true | undefined }> {
  /** The conjuncts in the order to test them in: first those that rule out the most nodes for their cost. */
  readonly inTestOrder: readonly Conjunct[];

  /** `sizes` has the estimate of each conjunct, and `population` is the number of nodes that they are drawn from. */
  constructor(
    private readonly conjuncts: readonly Conjunct[],
    private readonly sizes: readonly (number | undefined)[],
    private readonly population: number,
  ) {
    const ranks = new Map(conjuncts.map((conjunct, i) => [conjunct, rankOf(conjunct, this.selectivityAt(i))]));
    this.inTestOrder = conjuncts.toSorted((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
  }

  sizeOf(conjunct: Conjunct): number | undefined {
    return this.sizes[this.conjuncts.indexOf(conjunct)];
  }

  /** The conjuncts that are left to test, what testing costs for each node, and the share of nodes that pass. */
  without(covered: readonly Conjunct[]): { tests: Conjunct[]; costPerNode: number; passing: number } {
    const tests: Conjunct[] = [];
    let costPerNode = 0;
    let passing = 1;
    for (const conjunct of this.inTestOrder) {
      if (covered.includes(conjunct)) continue;
      tests.push(conjunct);
      costPerNode += passing * conjunct.cost.test;
      passing *= this.selectivityAt(this.conjuncts.indexOf(conjunct));
    }
    return { tests, costPerNode, passing };
  }

  private selectivityAt(position: number): number {
    const size = this.sizes[position];
    return size === undefined ? UNKNOWN_SELECTIVITY : Math.min(1, size / Math.max(1, this.population));
  }
}

/** A conjunct that compares nodes with each other has to see exactly those that pass the rest, so it comes last. */
function rankOf({ cost, filtersFirst }: { cost: MatchCost; filtersFirst?: true | undefined }, selectivity: number) {
  return filtersFirst ? Number.MAX_VALUE : cost.test / Math.max(1 - selectivity, 1e-6);
}
