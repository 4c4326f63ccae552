import { blame } from '../../dql/blame.js';
import type { Hop } from '../../dql/question-tree.js';
import type { Call } from '../../dql/tree.js';
import type { Predicate } from '../../graph/catalog.js';
import { readFacts } from '../../graph/facts.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import type { KeyRange } from '../../posting/run.js';
import { NO_UIDS, UidBuffer, type Uids } from '../../posting/uids.js';
import { toText } from '../../values/convert.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { hopLists } from '../hops.js';
import { lengthAt } from '../lists.js';
import { EDGE_COST } from '../planner/costs.js';
import {
  columnsOf,
  langsOf,
  missingDirective,
  predicateLabel,
  resolvePredicate,
  type PredicateUse,
} from '../predicates.js';
import { keepRows } from '../rows.js';
import { boundAs, boundsOf, countTest } from './comparison.js';
import type { Matcher } from './matcher.js';

/** How many edges or values each node has. With no language given, values in every language count. */
export async function countsOf(context: QueryContext, use: PredicateUse & Hop, uids: Uids): Promise<Uint32Array> {
  if ((use.through ?? use.type) !== undefined) {
    const lists = await hopLists(context, use, uids);
    return uids.map((_, row) => lengthAt(lists, row));
  }
  const { graph } = context;
  const predicate = resolvePredicate(graph, use);
  if (predicate?.type === 'uid') return graph.edges(predicate, use.reverse).counts(uids);
  const counts = new Uint32Array(uids.length);
  if (!predicate) return counts;
  const langs = langsOf(use) ?? ['*'];
  for (const { run } of columnsOf(graph, predicate, langs)) {
    await run.find(VALUES_KEY, uids, (row, segment, posting) => {
      if (langs[0] === '*' || !counts[row]) counts[row] += readFacts(predicate, segment, posting).length;
    });
    if (context.shouldYield(uids.length)) await context.task.yield();
  }
  return counts;
}

/** A comparison on `count(p)`. */
export function countMatcher(context: QueryContext, call: Call, use: PredicateUse): Matcher {
  const predicate = resolvePredicate(context.graph, use);
  const passes = countTest(call, context.variables);
  const describe = () => `${call.name}(count(${predicateLabel(use)}))`;
  return {
    cost: EDGE_COST,
    describe,
    async find(within) {
      const step = context.tracer?.begin(call, describe(), within?.length);
      let uids = within;
      if (!uids) {
        if (use.through) throw invalidQuery(`${describe()} cannot be at the root. Use it in a filter.`);
        step?.note('count');
        uids = await searchCounts(context, call, predicate, use, passes);
      }
      // The index counts all languages together, so for one language it only proposes candidates.
      if (within || use.lang !== undefined) {
        const counts = await countsOf(context, use, uids);
        uids = keepRows(uids, (row) => passes(counts[row]));
      }
      step?.end(uids.length);
      return { uids };
    },
  };
}

async function searchCounts(
  context: QueryContext,
  call: Call,
  predicate: Predicate | undefined,
  use: PredicateUse,
  passes: (count: number) => boolean,
): Promise<Uids> {
  const what = `${call.name}(count(${predicateLabel(use)})) at the root`;
  const bounds = boundsOf(call, context.variables).map((bound) => Number(toText(boundAs(bound, 'int'))));
  if (asksForZero(call.name, bounds)) {
    const message = `${what} cannot find nodes with a count of 0. Start from other nodes and use it in @filter.`;
    throw blame(invalidQuery(message), { node: call });
  }
  if (!predicate || !bounds.length) return NO_UIDS;
  if (!predicate.count) throw blame(missingDirective(what, predicate, 'count'), { node: call });
  const found = new UidBuffer();
  const allLanguages = use.lang === undefined;
  const range = allLanguages ? rangeOf(call.name, bounds) : {};
  for await (const { segment, from, to, firstKey, endKey } of context.graph
    .counts(predicate, use.reverse)
    .scan(range)) {
    const { keys, starts, uids } = segment;
    for (let at = firstKey; at < endKey; at++) {
      if (!allLanguages || passes(keys[at]))
        found.append(uids, Math.max(from, starts[at]), Math.min(to, starts[at + 1]));
    }
  }
  return found.toSet();
}

function asksForZero(name: string, bounds: readonly number[]): boolean {
  return bounds.some((bound) => (name === 'gt' ? bound < 0 : bound <= (name === 'lt' ? 1 : 0)));
}

/** A range of counts that holds every one that passes. */
function rangeOf(name: string, bounds: readonly number[]): KeyRange<number> {
  const key = (bound: number) => Math.min(Math.floor(bound), 0xffffffff);
  const from = key(bounds.reduce((a, b) => Math.min(a, b)));
  const to = key(bounds.reduce((a, b) => Math.max(a, b)));
  return name === 'lt' || name === 'le' ? { to } : name === 'gt' || name === 'ge' ? { from } : { from, to };
}
