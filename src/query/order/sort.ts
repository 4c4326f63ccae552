import { blame } from '../../dql/blame.js';
import type { FacetField, OrderKey } from '../../dql/tree.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { indexOf, UidBuffer, type Uids } from '../../posting/uids.js';
import { comparatorOf } from '../../values/collation.js';
import { compareValues, isOrdered } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import type { Cells } from '../level.js';
import { gatherEdges, keepTargets, targetsOf, type AdjacencyLists } from '../lists.js';
import { facetValue } from '../match/facet-filter.js';
import { langsOf, resolvePredicate } from '../predicates.js';
import { keepRows } from '../rows.js';
import { storedValues } from '../stored-values.js';
import { SORT_CHUNK_SIZE, topK, topKYielding, type Comparison } from './top-k.js';

type PredicateOrder = Extract<OrderKey, { kind: 'predicate' }>;

/** Sorts each list by predicates or by a variable, and keeps its first `wanted` nodes. */
export async function sortByValues(
  context: QueryContext,
  lists: AdjacencyLists,
  order: readonly OrderKey[],
  wanted: number,
) {
  const step = context.tracer?.begin(order, 'sort', lists.uids.length);
  for (const key of order) if (key.kind === 'val') lists = withValues(context, lists, key);
  const nodes = targetsOf(lists);
  const keys: Comparison[] = [];
  for (const key of order) {
    const cells =
      key.kind === 'val'
        ? context.variables.cells(key.variable, nodes)
        : await storedValues(context, sortablePredicate(context.graph, key), langsOf(key), nodes);
    const compare =
      key.kind === 'val'
        ? compareValues
        : key.lang && key.lang !== '.'
          ? collation(key.lang)
          : comparatorOf(sortablePredicate(context.graph, key));
    keys.push(byCells(cellsByEdge(cells, nodes, lists), key.descending, compare));
  }
  const sorted = await sortLists(context, lists, lexicographic(keys), wanted);
  step?.end(sorted.uids.length);
  return sorted;
}

/** Sorts each list by those of the facets that have an order. */
export function sortByFacets(
  context: QueryContext,
  lists: AdjacencyLists,
  facets: readonly FacetField[],
  wanted: number,
) {
  const keys = facets.flatMap(({ key, order }) => {
    const cells = order && (lists.facets ?? []).map((own) => facetValue(own, key));
    return cells ? [byCells(cells, order === 'desc', compareFacets)] : [];
  });
  return sortLists(context, lists, lexicographic(keys), wanted);
}

export async function sortLists(
  context: QueryContext,
  lists: AdjacencyLists,
  compare: Comparison,
  wanted: number,
): Promise<AdjacencyLists> {
  const starts = new Uint32Array(lists.starts.length);
  const edges = new UidBuffer(Math.min(lists.uids.length, wanted * starts.length));
  for (let row = 1; row < starts.length; row++) {
    const from = lists.starts[row - 1];
    const to = lists.starts[row];
    const sorted =
      to - from > SORT_CHUNK_SIZE
        ? await topKYielding(context, from, to, wanted, compare)
        : topK(from, to, wanted, compare);
    for (const edge of sorted) edges.push(edge);
    starts[row] = edges.length;
    if (context.shouldYield(to - from)) await context.task.yield();
  }
  return gatherEdges(lists, starts, edges.toArray(), true);
}

export function sortablePredicate(graph: Graph, key: PredicateOrder): Predicate {
  const predicate = resolvePredicate(graph, key);
  const refuse = (reason: string) => blame(invalidQuery(`Cannot sort by ${key.predicate}: ${reason}`), { node: key });
  if (!predicate) throw refuse(`there is no such predicate. For a variable, write val(${key.predicate}).`);
  if (predicate.list) throw refuse('it is a list. Sort by a predicate with one value, or by a variable.');
  if (!isOrdered(predicate.type))
    throw refuse(`type ${predicate.type} has no order. Use a number, text or a datetime.`);
  return predicate;
}

function withValues(
  { variables }: QueryContext,
  lists: AdjacencyLists,
  key: Extract<OrderKey, { kind: 'val' }>,
): AdjacencyLists {
  const { variable } = key;
  try {
    const unordered = variables.valued(variable).values.find((value) => !isOrdered(value.type));
    if (unordered) throw invalidQuery(`Cannot sort by val(${variable}): type ${unordered.type} has no order.`);
  } catch (error) {
    throw blame(error, { node: key });
  }
  const nodes = targetsOf(lists);
  const cells = variables.cells(variable, nodes);
  if (!cells.includes(undefined)) return lists;
  return keepTargets(
    lists,
    keepRows(nodes, (row) => cells[row] !== undefined),
  );
}

function cellsByEdge(cells: Cells, nodes: Uids, lists: AdjacencyLists): Cells {
  return lists.uids === nodes ? cells : Array.from(lists.uids, (uid) => cells[indexOf(nodes, uid)]);
}

/** What has no value comes last in both directions. */
function byCells(cells: Cells, descending: boolean | undefined, compare: (a: Value, b: Value) => number): Comparison {
  const direction = descending ? -1 : 1;
  if (cells.every((cell) => !cell || Number.isFinite(cell.value))) {
    // Plain numbers side by side compare several times faster than values. Two infinities differ by NaN, a tie.
    const numbers = cells.map((cell) => (cell ? direction * Number(cell.value) : Infinity));
    return (a, b) => numbers[a] - numbers[b] || 0;
  }
  return (a, b) => {
    const left = cells[a];
    const right = cells[b];
    return left && right ? direction * compare(left, right) : left ? -1 : right ? 1 : 0;
  };
}

/** Lists come in ascending uid, so the position breaks ties that way. */
function lexicographic(keys: readonly Comparison[]): Comparison {
  return keys.reduceRight<Comparison>(
    (next, key) => (a, b) => key(a, b) || next(a, b),
    (a, b) => a - b,
  );
}

/** Bools have no order, so they tie. */
function compareFacets(a: Value, b: Value): number {
  return a.type === 'bool' && b.type === 'bool' ? 0 : compareValues(a, b);
}

function collation(tag: string): (a: Value, b: Value) => number {
  let collator: Intl.Collator;
  try {
    // English has the root order, and keeps an unknown language from falling back on the device's.
    collator = new Intl.Collator([tag, 'en']);
  } catch {
    collator = new Intl.Collator('en');
  }
  return (a, b) => (a.type === 'string' && b.type === 'string' ? collator.compare(a.value, b.value) : 0);
}
