import type { Parts } from '../../base/parts.js';
import type { Filter } from '../../dql/tree.js';
import { SEARCH_FUNCTIONS } from '../../indexes/registry.js';
import { difference, NO_UIDS, union, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { bindCall } from './calls.js';
import type { Matcher } from './matcher.js';

/** So few nodes are tested sooner than the parts of a filter are put in order. */
const MAX_UNPLANNED_NODES = 32;

/** In the result, `filtersFirst` means that a node's fate depends on which others are tested with it. */
export function bindFilter(context: QueryContext, filter: Filter): Matcher {
  if (filter.kind === 'call') return bindCall(context, filter);
  if (filter.kind === 'not') return noneOf(bindFilter(context, filter.operand));
  const matchers = filter.operands.map((operand) => bindFilter(context, operand));
  return filter.kind === 'and' ? allOf(context, matchers) : anyOf(context, matchers);
}

/** Whether the bound filter will have `filtersFirst`. */
export function comparesNodes(filter: Filter | undefined, parts: Parts): boolean {
  if (!filter) return false;
  if (filter.kind === 'call') return parts.find(SEARCH_FUNCTIONS, filter.name)?.filtersFirst === true;
  return (filter.kind === 'not' ? [filter.operand] : filter.operands).some((operand) => comparesNodes(operand, parts));
}

/** Compiles a filter whose functions are plain boolean tests, such as a facet filter or an `@if`. */
export function compileBooleanFilter<Subject>(
  filter: Filter,
  bind: (call: Extract<Filter, { kind: 'call' }>) => (subject: Subject) => boolean,
): (subject: Subject) => boolean {
  if (filter.kind === 'call') return bind(filter);
  if (filter.kind === 'not') {
    const test = compileBooleanFilter(filter.operand, bind);
    return (subject) => !test(subject);
  }
  const tests = filter.operands.map((operand) => compileBooleanFilter(operand, bind));
  if (filter.kind === 'and') return (subject) => tests.every((test) => test(subject));
  return (subject) => tests.some((test) => test(subject));
}

/** The part that matches the fewest nodes leads, and each of the others narrows what is left. */
export function allOf(context: QueryContext, matchers: readonly Matcher[]): Matcher {
  const written = [
    ...matchers.filter((matcher) => !matcher.filtersFirst),
    ...matchers.filter((matcher) => matcher.filtersFirst),
  ];
  let planned: Promise<ConjunctionPlan> | undefined;
  const plan = () => (planned ??= planOf(written));
  return {
    filtersFirst: anyFiltersFirst(matchers),
    async find(within) {
      let uids = within;
      // Every part runs, even on no nodes, so that a mistake in one is reported whatever the data.
      for (const matcher of within && within.length <= MAX_UNPLANNED_NODES ? written : (await plan()).matchers) {
        ({ uids } = await matcher.find(uids));
        if (context.shouldYield(uids.length + MAX_UNPLANNED_NODES)) await context.task.yield();
      }
      return { uids: uids ?? NO_UIDS };
    },
    estimate: async () => (anyFiltersFirst(matchers) ? undefined : (await plan()).estimate),
  };
}

interface ConjunctionPlan {
  readonly matchers: readonly Matcher[];
  readonly estimate: number | undefined;
}

async function planOf(matchers: readonly Matcher[]): Promise<ConjunctionPlan> {
  const sized: { matcher: Matcher; size: number }[] = [];
  const others: Matcher[] = [];
  for (const matcher of matchers) {
    const size = sized.at(-1)?.size;
    const estimate = size !== undefined && size <= MAX_UNPLANNED_NODES ? undefined : await matcher.estimate?.();
    if (estimate === undefined) others.push(matcher);
    else sized.push({ matcher, size: estimate });
  }
  sized.sort((a, b) => a.size - b.size);
  return { matchers: [...sized.map(({ matcher }) => matcher), ...others], estimate: sized.at(0)?.size };
}

function anyOf(context: QueryContext, matchers: readonly Matcher[]): Matcher {
  return {
    filtersFirst: anyFiltersFirst(matchers),
    async find(within) {
      let found: Uids = NO_UIDS;
      for (const matcher of matchers) {
        const { uids } = await matcher.find(within && (matcher.filtersFirst ? within : difference(within, found)));
        found = union(found, uids);
        if (context.shouldYield((within ?? found).length + MAX_UNPLANNED_NODES)) await context.task.yield();
      }
      return { uids: found };
    },
    async estimate() {
      let sum = 0;
      for (const matcher of matchers) {
        const estimate = await matcher.estimate?.();
        if (estimate === undefined) return undefined;
        sum += estimate;
      }
      return sum;
    },
  };
}

function noneOf(matcher: Matcher): Matcher {
  return {
    filtersFirst: matcher.filtersFirst,
    find: async (within = NO_UIDS) => ({ uids: difference(within, (await matcher.find(within)).uids) }),
  };
}

function anyFiltersFirst(matchers: readonly Matcher[]): true | undefined {
  return matchers.some((matcher) => matcher.filtersFirst) || undefined;
}
