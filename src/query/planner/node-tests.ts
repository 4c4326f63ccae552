// The filter operator of a plan: it tests batches of candidates for the conjuncts that their source does not cover.

import { andThen, type Awaitable } from '../../base/async.js';
import type { Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import type { Matcher, UidFilter } from '../match/matcher.js';
import type { OpenOperator } from '../tracer.js';
import { FEW_NODES } from './costs.js';
import { describeAccess } from './index-access.js';
import type { NodeRequest, Plan } from './plan.js';

/** Every test runs, even on no nodes, so that a mistake in one is reported whatever the data. */
export function applyTests(context: QueryContext, tests: readonly Matcher[], uids: Uids, from = 0): Awaitable<Uids> {
  for (let i = from; i < tests.length; i++) {
    const hits = context.shouldYield(uids.length + FEW_NODES)
      ? context.task.yield().then(() => tests[i].find(uids))
      : tests[i].find(uids);
    if (hits instanceof Promise) return hits.then((found) => applyTests(context, tests, found.uids, i + 1));
    uids = hits.uids;
  }
  return uids;
}

/** The tests of one running plan. Every candidate passes through here, so it also counts the rows for `explain`. */
export class NodeTests {
  /** The number of candidates so far. */
  examined = 0;
  private readonly tests: readonly Matcher[];
  private readonly operators: readonly [source: OpenOperator, filter: OpenOperator | undefined] | undefined;

  constructor(
    private readonly context: QueryContext,
    { source, wanted, ordering }: NodeRequest,
    plan: Plan,
  ) {
    const { tests } = plan;
    const { tracer } = context;
    this.tests = tests;
    if (!tracer) return;
    const first =
      plan.kind === 'scan'
        ? tracer.operator(source, 'scan', describeAccess(plan.access), plan.rows, plan.access.index.name)
        : tracer.operator(source, 'find', plan.lead.describe(), plan.rows);
    const passing = plan.kind === 'scan' ? (plan.fallback?.passing ?? wanted) : (plan.passing ?? plan.rows);
    const stopsEarly = plan.kind === 'scan' || !ordering.columns.length;
    const expected = passing && Math.min(passing, stopsEarly ? wanted : Infinity);
    const conditions = tests.map((test) => test.describe()).join(' and ');
    this.operators = [first, tests.length ? tracer.operator(source, 'filter', conditions, expected) : undefined];
  }

  get length(): number {
    return this.tests.length;
  }

  /** True if a test has to see all of the candidates at once. */
  get comparesNodes(): boolean {
    return this.tests.at(-1)?.filtersFirst === true;
  }

  /** Counts candidates that need no test. */
  count(candidates: number): void {
    this.examined += candidates;
    this.operators?.[0].add(candidates);
  }

  readonly apply: UidFilter = (uids) => {
    this.count(uids.length);
    const passing = applyTests(this.context, this.tests, uids);
    const filter = this.operators?.[1];
    if (!filter) return passing;
    return andThen(passing, (passed) => {
      filter.add(passed.length);
      return passed;
    });
  };
}
