// Chooses how to find the nodes of a request. Estimates come from the directories of runs, so choosing reads little.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { QueryContext } from '../context.js';
import type { Matcher } from '../match/matcher.js';
import { ConstantMatcher } from '../match/sets.js';
import { Estimates, FEW_NODES, SCAN_COST, SORT_KEY_COST } from './costs.js';
import { indexAccesses, rangeMatcher, sizeOf } from './index-access.js';
import type { GatherPlan, IndexAccess, NodeRequest, Plan, ScanPlan } from './plan.js';

/** A scan may cost this many times what the plan that it was preferred to would have, before it gives way to that. */
const SCAN_BUDGET = 2;
/** When an index has only the first sort keys, a whole tie is read at once. This share of the range is assumed to tie. */
const TIE_SHARE = 0.01;

/** A trial scan expects to walk this many nodes for each that is wanted, and gives up if it would need the larger number. */
const TRIAL_ROWS = 1.5;
const TRIAL_BUDGET = 12;
/** For a larger page, estimates cost little beside a trial that fails. */
const MAX_TRIAL_PAGE = 200;

/** Only the narrowest conjuncts are costed as the lead, so that planning stays linear in the size of the filter. */
const MAX_LEADS = 4;

interface Costed<P extends Plan> {
  readonly plan: P;
  readonly cost: number;
}

export function choosePlan(context: QueryContext, request: NodeRequest): Awaitable<Plan> {
  const plan = firstGoodPlan(context, request);
  return context.tracer ? andThen(plan, withEstimate) : plan;
}

/** `explain` shows an estimate also for a plan that was chosen without one. */
async function withEstimate(plan: Plan): Promise<Plan> {
  if (plan.kind === 'gather') return { ...plan, rows: plan.rows ?? (await plan.lead.estimate?.()) };
  return plan.tests.length ? plan : { ...plan, rows: Math.min(plan.rows, await sizeOf(plan.access)) };
}

/** Estimating takes as long as a small query does, so the planner first looks for a plan that needs no estimates. */
function firstGoodPlan(context: QueryContext, request: NodeRequest): Awaitable<Plan> {
  const { conjuncts, ordering, wanted } = request;
  const lead = conjuncts.find(matchesFew) ?? (ordering.columns.length ? undefined : onlyLead(conjuncts));
  if (lead) return { kind: 'gather', lead, tests: testsBeside(conjuncts, lead), rows: lead.atMost };
  return andThen(indexAccesses(context, request), (accesses) => {
    const access = mostPromising(accesses, request);
    if (!access) return cheapestPlan(context, request, accesses);
    if (!access.sortedKeys) return { kind: 'gather', lead: rangeMatcher(context, request.source, access), tests: [] };
    const tests = conjuncts.filter((conjunct) => !access.covered.includes(conjunct));
    if (!tests.length) return { kind: 'scan', access, tests, rows: wanted, budget: Infinity };
    const page = wanted * access.ranges.length;
    return { kind: 'scan', access, tests, rows: page * TRIAL_ROWS, budget: page * TRIAL_BUDGET };
  });
}

/** The lead of a request that has one condition, beside a type or not. */
function onlyLead(conjuncts: readonly Matcher[]): Matcher | undefined {
  if (conjuncts.length === 1) return conjuncts[0];
  if (conjuncts.length !== 2) return undefined;
  const [condition, type] = conjuncts[0].type === undefined ? conjuncts : [conjuncts[1], conjuncts[0]];
  return type.type !== undefined && condition.standsAlone ? condition : undefined;
}

/**
 * A compound index that gives exactly the wanted nodes. Failing that, one that gives the order within some equalities,
 * which is tried for a page on the guess that many of its nodes pass the rest of the filter.
 */
function mostPromising(accesses: readonly IndexAccess[], { conjuncts, ordering, wanted }: NodeRequest) {
  let best: IndexAccess | undefined;
  for (const access of accesses) {
    const { index, covered, sortedKeys, freeField, ranges } = access;
    if (index.type === undefined || sortedKeys < ordering.columns.length) continue;
    if (covered.length === conjuncts.length && (sortedKeys || wanted === Infinity)) return access;
    const isWorthTrial = sortedKeys && freeField && wanted * ranges.length <= MAX_TRIAL_PAGE;
    if (isWorthTrial && covered.length > (best?.covered.length ?? 0)) best = access;
  }
  return conjuncts.some(({ filtersFirst }) => filtersFirst) ? undefined : best;
}

function matchesFew({ atMost }: Matcher): boolean {
  return atMost !== undefined && atMost <= FEW_NODES;
}

/** The other conjuncts in written order, except that those which compare nodes with each other come last. */
export function testsBeside(conjuncts: readonly Matcher[], lead?: Matcher): Matcher[] {
  const tests: Matcher[] = [];
  for (const conjunct of conjuncts) if (conjunct !== lead && !conjunct.filtersFirst) tests.push(conjunct);
  for (const conjunct of conjuncts) if (conjunct !== lead && conjunct.filtersFirst) tests.push(conjunct);
  return tests;
}

/** The estimates of the conjuncts, which are drawn from the nodes of their type or else from the largest set known. */
export function estimatesOf(conjuncts: readonly Matcher[], sizes: readonly (number | undefined)[], least = 0) {
  const typeSize = sizes[conjuncts.findIndex(({ type }) => type !== undefined)];
  return new Estimates(conjuncts, sizes, typeSize ?? sizes.reduce<number>((a, b) => Math.max(a, b ?? 0), least));
}

export async function cheapestPlan(
  context: QueryContext,
  request: NodeRequest,
  known?: readonly IndexAccess[],
): Promise<Plan> {
  const accesses = known ?? (await indexAccesses(context, request));
  const conjuncts = [...request.conjuncts];
  const sizes = await allReady(conjuncts.map((conjunct) => conjunct.estimate?.()));
  for (const [i, conjunct] of conjuncts.entries()) {
    // The only way to learn the size of such a conjunct is to run it, which also costs about as much as one test.
    if (sizes[i] !== undefined || !conjunct.standsAlone || sizes.some((size = Infinity) => size <= FEW_NODES)) continue;
    conjuncts[i] = await materialized(context, conjunct);
    sizes[i] = conjuncts[i].atMost;
  }
  const rangeSizes: number[] = [];
  for (const access of accesses) rangeSizes.push(await sizeOf(access));
  const estimates = estimatesOf(conjuncts, sizes, Math.max(0, ...rangeSizes));

  let gather: Costed<GatherPlan> | undefined;
  const consider = (lead: Matcher, covered: readonly Matcher[], rows: number) => {
    const next = costGather(request, estimates, lead, covered, rows);
    if (!gather || next.cost < gather.cost) gather = next;
  };
  const leads = conjuncts.flatMap((lead, i) => (sizes[i] === undefined ? [] : [{ lead, rows: sizes[i] }]));
  for (const { lead, rows } of leads.sort((a, b) => a.rows - b.rows).slice(0, MAX_LEADS)) consider(lead, [lead], rows);
  accesses.forEach((access, i) => {
    if (access.index.type === undefined || access.covered.length < 2) return;
    consider(rangeMatcher(context, request.source, access), access.covered, rangeSizes[i]);
  });
  if (!gather) throw new Error('No conjunct of a request can find its nodes.');

  let best: Costed<Plan> = gather;
  for (const [i, access] of accesses.entries()) {
    const scan = costScan(request, estimates, access, rangeSizes[i], gather);
    if (scan && scan.cost < best.cost) best = scan;
  }
  return best.plan;
}

/** A matcher that has run, and holds its nodes. */
export async function materialized(context: QueryContext, matcher: Matcher): Promise<Matcher> {
  const { uids } = await matcher.find();
  return new ConstantMatcher(context, undefined, context.tracer ? matcher.describe() : '', { uids });
}

function costGather(
  { ordering, wanted }: NodeRequest,
  estimates: Estimates<Matcher>,
  lead: Matcher,
  covered: readonly Matcher[],
  rows: number,
): Costed<GatherPlan> {
  const { tests, costPerNode, passing } = estimates.without(covered);
  const keys = ordering.columns.length;
  // Without sort keys, the nodes are tested only until the page is full.
  const tested = keys || !passing ? rows : Math.min(rows, wanted / passing);
  const found = lead.cost.find < 1 ? tested : rows;
  const cost = found * lead.cost.find + tested * costPerNode + rows * passing * keys * SORT_KEY_COST;
  return { plan: { kind: 'gather', lead, tests, rows, passing: rows * passing }, cost };
}

/** Undefined if the index cannot give the order. */
function costScan(
  { ordering, wanted }: NodeRequest,
  estimates: Estimates<Matcher>,
  access: IndexAccess,
  size: number,
  gather: Costed<GatherPlan>,
): Costed<ScanPlan> | undefined {
  const { index, ranges, covered, sortedKeys } = access;
  const { tests, costPerNode, passing } = estimates.without(covered);
  if (!sortedKeys || tests.some(({ filtersFirst }) => filtersFirst)) return undefined;
  const listsAll = index.type !== undefined || ranges[0].present;
  // A single-field index does not list the nodes without a value, so it cannot start among them.
  if (!listsAll && ordering.cursor && !ordering.cursor.values[0]) return undefined;

  const matches = Math.min(size * passing, gather.plan.passing ?? size);
  const isPartial = sortedKeys < ordering.columns.length;
  const needed = matches ? (wanted * ranges.length * size) / matches : size;
  const rows = Math.min(size, Math.max(needed, isPartial ? size * TIE_SHARE : 0));
  const costPerRow = SCAN_COST + costPerNode;
  const sorted = isPartial || ranges.length > 1 ? (rows * matches) / Math.max(1, size) : 0;
  // A scan that reaches the end of such an index has to go on with the other plan.
  const afterwards = !listsAll && matches < wanted ? gather.cost : 0;
  const cost = rows * costPerRow + sorted * ordering.columns.length * SORT_KEY_COST + afterwards;
  const budget = (SCAN_BUDGET * gather.cost) / costPerRow;
  return { plan: { kind: 'scan', access, tests, rows, budget, fallback: gather.plan }, cost };
}
