// Sorts lists of nodes by their values or by their facets.

import { allReady } from '../../base/async.js';
import type { FacetField } from '../../dql/tree.js';
import type { Hits, SearchFunction } from '../../indexes/contract.js';
import { indexOf, UidBuffer, type Uids } from '../../posting/uids.js';
import { compareValues } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import type { Cells } from '../level.js';
import { gatherEdges, keepTargets, singleList, targetsOf, type AdjacencyLists } from '../lists.js';
import { facetValue } from '../match/facet-filter.js';
import { keepRows } from '../rows.js';
import type { CursorPlace, Ordering } from './ordering.js';
import { SORT_CHUNK_SIZE, topK, topKYielding, type Comparison } from './top-k.js';

/**
 * Sorts each list, and keeps its first `wanted` nodes. With a cursor there is one list, and the nodes kept are those
 * nearest to the cursor on its wanted side.
 */
export async function sortByColumns(context: QueryContext, lists: AdjacencyLists, ordering: Ordering, wanted: number) {
  const { columns, cursor } = ordering;
  const step = context.tracer?.begin(ordering, 'sort', lists.uids.length);
  const nodes = targetsOf(lists);
  let cells = await cellsOf(ordering, nodes);
  const dropping = columns.findIndex((column, i) => column.dropsMissing && cells[i].includes(undefined));
  if (dropping >= 0)
    lists = keepTargets(
      lists,
      keepRows(nodes, (row) => cells[dropping][row] !== undefined),
    );
  if (cursor) lists = singleList(rowsBeyond(cursor, ordering, lists.uids, byEdge(cells, nodes, lists)));
  cells = byEdge(cells, nodes, lists);

  const compare = lexicographic(columns.map((column, i) => byCells(cells[i], column.descending, column.compare)));
  const sorted = await sortLists(context, lists, cursor?.before ? (a, b) => compare(b, a) : compare, wanted);
  if (cursor?.before) sorted.uids.reverse();
  step?.end(sorted.uids.length);
  return sorted;
}

/** Those of the nodes that lie on the wanted side of the ordering's cursor. */
export async function keepBeyondCursor(uids: Uids, ordering: Ordering): Promise<Uids> {
  return ordering.cursor ? rowsBeyond(ordering.cursor, ordering, uids, await cellsOf(ordering, uids)) : uids;
}

/** For each sort key, the value of each node in the form that the key compares. */
async function cellsOf({ columns }: Ordering, uids: Uids): Promise<Cells[]> {
  const cells = await allReady(columns.map((column) => column.cells(uids)));
  return columns.map(({ prepare }, i) => (prepare ? cells[i].map((cell) => cell && prepare(cell)) : cells[i]));
}

function rowsBeyond(cursor: CursorPlace, { columns }: Ordering, uids: Uids, cells: readonly Cells[]): Uids {
  // The cursor is compared as one more row.
  const keys = columns.map(({ descending, prepare, compare }, i) => {
    const value = cursor.values[i];
    return byCells([...cells[i], value && prepare ? prepare(value) : value], descending, compare);
  });
  return keepRows(uids, (row) => {
    let order = 0;
    for (let i = 0; !order && i < keys.length; i++) order = keys[i](row, uids.length);
    return (order || uids[row] - cursor.uid) > 0 !== cursor.before;
  });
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

/** The first `wanted` of the hits, best first. */
export function sortByScores(
  context: QueryContext,
  { uids, scores = [] }: Hits,
  best: SearchFunction['best'],
  wanted: number,
) {
  const direction = best === 'highest' ? -1 : 1;
  return sortLists(context, singleList(uids), (a, b) => direction * (scores[a] - scores[b]) || a - b, wanted);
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

function byEdge(cells: Cells[], nodes: Uids, { uids }: AdjacencyLists): Cells[] {
  if (uids === nodes) return cells;
  const rows = Array.from(uids, (uid) => indexOf(nodes, uid));
  return cells.map((column) => rows.map((row) => column[row]));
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
