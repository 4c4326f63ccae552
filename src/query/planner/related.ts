// A test of related nodes can run in two directions. Outward, it follows the edges of the candidates and tests the nodes
// that they lead to. Inward, it finds all related nodes that pass, and follows their edges back.
//
// A scan does not know how many candidates it will need. So the matcher goes outward until that has cost as much as
// going inward once would have, and then goes inward. That costs at most about twice the better of the two.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Hits } from '../../indexes/contract.js';
import type { Run } from '../../posting/run.js';
import { indexOf, intersection, lowerBound, NO_UIDS, UidBuffer, union, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { lengthAt, targetsOf } from '../lists.js';
import { asHits, type Constraint, type Matcher } from '../match/matcher.js';
import { scanList } from '../match/sets.js';
import { keepRows } from '../rows.js';
import { storedLists, storedTargets, visitLists } from '../stored-edges.js';
import type { OpenStep } from '../tracer.js';
import { EDGE_COST, FEW_NODES, LIST_COST, type MatchCost } from './costs.js';

/** One related node that passes is enough, so at first only this many edges of each candidate are followed. */
const FIRST_EDGES = 8;
/** The estimate for many related nodes looks at the lists of only this many. */
const SAMPLED_TARGETS = 8;
/** The number of edges that a candidate is assumed to have. */
const ASSUMED_DEGREE = 2;

/** The edge that leads from the candidates to the related nodes. */
export interface RelatedEdge {
  /** The node of the query that `explain` lists the test under, and the name that it gives it. */
  readonly source: object;
  readonly label: string;
  /** Undefined for an unknown predicate, which has no edges. */
  readonly predicate: Predicate | undefined;
  readonly reverse: boolean;
}

/** Holds for a node with an edge to at least one node that `related` matches. */
export class RelatedMatcher implements Matcher {
  readonly field: string | undefined;
  private readonly backward: Run<number> | undefined;
  /** Once they are known, all the related nodes that match, and all the nodes with an edge to one of them. */
  private targets: Uids | undefined;
  private sources: Uids | undefined;
  /** What the tests have cost so far. */
  private spent = 0;

  /** `population` matches the nodes that `related` chooses among. */
  constructor(
    private readonly context: QueryContext,
    private readonly edge: RelatedEdge,
    private readonly related: Matcher,
    private readonly population?: Matcher,
  ) {
    const { predicate, reverse } = edge;
    this.backward = predicate?.reverse && context.graph.edges(predicate, !reverse);
    this.field = predicate && !predicate.list && !reverse ? predicate.name : undefined;
  }

  get cost(): MatchCost {
    if (this.targets) return this.backward && this.targets.length === 1 ? LIST_COST : EDGE_COST;
    const { test, find } = this.related.cost;
    return { test: EDGE_COST.test + ASSUMED_DEGREE * (test + 1), find: EDGE_COST.find + find + test };
  }

  describe(): string {
    return this.edge.label;
  }

  find(within?: Uids): Awaitable<Hits> {
    const step = this.context.tracer?.begin(this.edge.source, this.edge.label, within?.length);
    const { targets } = this;
    return asHits(targets ? this.leadingTo(targets, within, step) : this.chooseDirection(within, step), step);
  }

  estimate(): Awaitable<number | undefined> {
    const { backward, population } = this;
    if (!backward) return undefined;
    return andThen(this.fewTargets(), async (few) => {
      const targets = few ?? (population ? undefined : await this.allTargets());
      if (targets) return edgesInto(backward, targets);
      const [matching = 1, all = 1] = await allReady([this.related.estimate?.(), population?.estimate?.()]);
      return backward.size * Math.min(1, matching / Math.max(1, all));
    });
  }

  count(): Awaitable<number | undefined> {
    return andThen(this.fewTargets(), (few) => (few?.length === 1 ? this.backward?.count(few[0]) : undefined));
  }

  scan(after: number, size: number): AsyncIterable<Uids> | undefined {
    const { backward, targets } = this;
    return backward && targets?.length === 1 ? scanList(backward, targets[0], after, size) : undefined;
  }

  constraint(): Awaitable<Constraint | undefined> {
    return andThen(this.fewTargets(), (few) => few && { values: Array.from(few, (value) => ({ type: 'uid', value })) });
  }

  /** The related nodes that match, if they are few. */
  private fewTargets(): Awaitable<Uids | undefined> {
    if (this.targets) return this.targets.length <= FEW_NODES ? this.targets : undefined;
    return andThen(this.related.estimate?.(), (size = Infinity) => (size <= FEW_NODES ? this.allTargets() : undefined));
  }

  private allTargets(): Awaitable<Uids> {
    return this.targets ?? andThen(this.related.find(), ({ uids }) => (this.targets = uids));
  }

  private async chooseDirection(within: Uids | undefined, step: OpenStep | undefined): Promise<Uids> {
    const { related, cost } = this;
    const size = (await related.estimate?.()) ?? Infinity;
    const isAtHand = size <= FEW_NODES || !this.population;
    const inwardCost = size * (this.backward ? cost.find : related.cost.find + related.cost.test);
    if (within && !isAtHand && this.spent + within.length * cost.test < inwardCost) return this.outward(within);
    return this.leadingTo(await this.allTargets(), within, step);
  }

  private async outward(candidates: Uids): Promise<Uids> {
    const { context, related } = this;
    const run = this.forward();
    let found = NO_UIDS;
    for (let open = candidates, limit = FIRST_EDGES; run; limit *= FIRST_EDGES) {
      const lists = await storedLists(context, run, open, { limit });
      const { uids: passed } = await related.find(targetsOf(lists));
      this.spent += open.length * EDGE_COST.test + lists.uids.length * (related.cost.test + 1);
      const passes = (row: number) => overlaps(lists.uids, lists.starts[row], lists.starts[row + 1], passed);
      found = union(found, keepRows(open, passes));
      open = keepRows(open, (row) => lengthAt(lists, row) === limit && !passes(row));
      if (!open.length) break;
    }
    return found;
  }

  /** Those of the nodes `within`, or of all, that have an edge to one of the targets. */
  private leadingTo(targets: Uids, within: Uids | undefined, step: OpenStep | undefined): Awaitable<Uids> {
    const { backward } = this;
    if (!backward) return this.pointingAt(within ?? NO_UIDS, targets);
    if (targets.length !== 1) return this.leadingToAny(backward, targets, within, step);
    step?.note('reverse');
    if (within) return backward.intersect(targets[0], within);
    return storedTargets(this.context, backward, targets);
  }

  private async leadingToAny(backward: Run<number>, targets: Uids, within: Uids | undefined, step?: OpenStep) {
    if (within && !this.sources) {
      this.spent += within.length * EDGE_COST.test;
      const lookUps = targets.length * EDGE_COST.find;
      const isCheaper = lookUps < this.spent && lookUps + (await edgesInto(backward, targets)) < this.spent;
      if (!isCheaper) return this.pointingAt(within, targets);
    }
    step?.note('reverse');
    this.sources ??= await storedTargets(this.context, backward, targets);
    return within ? intersection(this.sources, within) : this.sources;
  }

  private async pointingAt(candidates: Uids, targets: Uids): Promise<Uids> {
    const run = this.forward();
    if (!run) return NO_UIDS;
    const found = new UidBuffer();
    let previous = -1;
    await visitLists(this.context, run, candidates, (row, { uids }, from, to) => {
      if (row !== previous && overlaps(uids, from, to, targets)) found.push(candidates[(previous = row)]);
    });
    return found.toArray();
  }

  private forward(): Run<number> | undefined {
    const { predicate, reverse } = this.edge;
    return predicate && this.context.graph.edges(predicate, reverse);
  }
}

/** About how many edges lead to the targets. */
function edgesInto(backward: Run<number>, targets: Uids): Awaitable<number> {
  const stride = Math.ceil(targets.length / SAMPLED_TARGETS);
  const sizes: Awaitable<number>[] = [];
  for (let at = 0; at < targets.length; at += stride) sizes.push(backward.estimate(targets[at]));
  return andThen(allReady(sizes), (all) => (all.reduce((a, b) => a + b, 0) * targets.length) / Math.max(1, all.length));
}

function overlaps(list: Uint32Array, from: number, to: number, targets: Uids): boolean {
  if (targets.length < to - from) {
    return targets.some((target) => (from = lowerBound(list, target, from, to)) < to && list[from] === target);
  }
  for (let at = from; at < to; at++) if (indexOf(targets, list[at]) >= 0) return true;
  return false;
}
