import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { Hits } from '../../indexes/contract.js';
import type { Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { asHits, type Matcher } from '../match/matcher.js';
import { BY_UID } from '../order/ordering.js';
import { estimatesOf, testsBeside } from './choose.js';
import { FEW_NODES, sumOfCosts, type MatchCost } from './costs.js';
import { findNodes } from './find-nodes.js';
import { applyTests } from './node-tests.js';

/** Several matchers that all have to hold, anywhere but at the top of a block's filter. */
export class Conjunction implements Matcher {
  readonly filtersFirst: true | undefined;
  readonly atMost: number | undefined;
  /** The conjunct that has `atMost`. */
  private readonly bounded: Matcher | undefined;
  private estimated: Awaitable<(number | undefined)[]> | undefined;
  private planned: Awaitable<readonly Matcher[]> | undefined;

  constructor(
    private readonly context: QueryContext,
    private readonly source: object,
    private readonly conjuncts: readonly Matcher[],
  ) {
    for (const conjunct of conjuncts) {
      this.filtersFirst ??= conjunct.filtersFirst;
      if ((conjunct.atMost ?? Infinity) < (this.bounded?.atMost ?? Infinity)) this.bounded = conjunct;
    }
    this.atMost = this.filtersFirst ? undefined : this.bounded?.atMost;
  }

  get cost(): MatchCost {
    return sumOfCosts(this.conjuncts);
  }

  describe(): string {
    return `(${this.conjuncts.map((conjunct) => conjunct.describe()).join(' and ')})`;
  }

  find(within?: Uids): Awaitable<Hits> {
    const { context, source, conjuncts, bounded } = this;
    if (within) return asHits(this.test(within), undefined);
    if (!bounded || (this.atMost ?? Infinity) > FEW_NODES) {
      return asHits(
        findNodes(context, { source, conjuncts, ordering: BY_UID, wanted: Infinity, after: -1 }),
        undefined,
      );
    }
    const tests = testsBeside(conjuncts, bounded);
    return andThen(bounded.find(), ({ uids }) => asHits(applyTests(context, tests, uids), undefined));
  }

  /** The estimate of the narrowest conjunct. */
  estimate(): Awaitable<number | undefined> {
    if (this.filtersFirst) return undefined;
    if (this.atMost !== undefined && this.atMost <= FEW_NODES) return this.atMost;
    return andThen(this.sizes(), (sizes) => {
      const least = sizes.reduce<number>((a, b) => Math.min(a, b ?? Infinity), Infinity);
      return least < Infinity ? least : undefined;
    });
  }

  private test(uids: Uids): Awaitable<Uids> {
    const { context, conjuncts } = this;
    // One condition and then a type, which nearly all candidates have, are in the best order already.
    const isInOrder = conjuncts.length === 2 && conjuncts[1].type !== undefined;
    if (isInOrder || uids.length <= FEW_NODES) return applyTests(context, testsBeside(conjuncts), uids);
    this.planned ??= andThen(this.sizes(), (sizes) => estimatesOf(conjuncts, sizes).without([]).tests);
    return andThen(this.planned, (tests) => applyTests(context, tests, uids));
  }

  private sizes(): Awaitable<(number | undefined)[]> {
    return (this.estimated ??= allReady(this.conjuncts.map((conjunct) => conjunct.estimate?.())));
  }
}
