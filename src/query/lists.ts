import type { Selection } from '../dql/tree.js';
import { indexOf, NO_UIDS, toUids, truncated, UidBuffer, type Uids } from '../posting/uids.js';
import type { Facets } from '../values/value.js';

/** A list of nodes for each parent, end to end: the parent in row `r` has the edges `starts[r]..starts[r + 1]`. */
export interface AdjacencyLists {
  readonly starts: Uint32Array;
  /** The target of each edge. Each list ascends, unless `reordered`. */
  readonly uids: Uint32Array;
  readonly facets?: readonly (Facets | undefined)[] | undefined;
  readonly reordered?: boolean | undefined;
}

export type Paging = Pick<Selection, 'first' | 'offset'>;

/** A block's roots as adjacency lists with one row. */
export function singleList(uids: Uint32Array, reordered = false): AdjacencyLists {
  const starts = new Uint32Array(2);
  starts[1] = uids.length;
  return { starts, uids, facets: undefined, reordered };
}

export function emptyLists(parents: number): AdjacencyLists {
  return { starts: new Uint32Array(parents + 1), uids: NO_UIDS, facets: undefined, reordered: false };
}

export function lengthAt({ starts }: AdjacencyLists, row: number): number {
  return starts[row + 1] - starts[row];
}

/** The distinct nodes in all the lists. */
export function targetsOf(lists: AdjacencyLists): Uids {
  return lists.starts.length === 2 && !lists.reordered ? lists.uids : toUids(lists.uids);
}

/** New lists made of some edges of the old: `edges` holds their old positions, and `starts` divides it. */
export function gatherEdges(
  lists: AdjacencyLists,
  starts: Uint32Array,
  edges: Uint32Array,
  reordered = lists.reordered,
): AdjacencyLists {
  const { facets: all } = lists;
  const facets = all && Array.from(edges, (edge) => all[edge]);
  const uids = new Uint32Array(edges.length);
  for (let i = 0; i < edges.length; i++) uids[i] = lists.uids[edges[i]];
  return { starts, uids, facets, reordered };
}

/** Rebuilds each list from the edges that `choose` adds to `chosen`. */
function chooseEdges(
  lists: AdjacencyLists,
  choose: (from: number, to: number, chosen: UidBuffer) => void,
): AdjacencyLists {
  const starts = new Uint32Array(lists.starts.length);
  const chosen = new UidBuffer();
  for (let row = 1; row < starts.length; row++) {
    choose(lists.starts[row - 1], lists.starts[row], chosen);
    starts[row] = chosen.length;
  }
  return chosen.length === lists.uids.length ? lists : gatherEdges(lists, starts, chosen.toArray());
}

export function keepEdges(lists: AdjacencyLists, passes: (edge: number) => boolean): AdjacencyLists {
  return chooseEdges(lists, (from, to, chosen) => {
    for (let edge = from; edge < to; edge++) if (passes(edge)) chosen.push(edge);
  });
}

/** Keeps the edges that lead to `targets`, which must be a subset of the lists' targets. */
export function keepTargets(lists: AdjacencyLists, targets: Uids): AdjacencyLists {
  if (lists.starts.length === 2 && !lists.reordered && !lists.facets) return singleList(targets);
  return keepEdges(lists, (edge) => indexOf(targets, lists.uids[edge]) >= 0);
}

/** The lists of the parents `from`, in the rows of the parents `to`. A parent new in `to` has an empty list. */
export function realignLists(lists: AdjacencyLists, from: Uids, to: Uids): AdjacencyLists {
  if (from === to) return lists;
  const starts = new Uint32Array(to.length + 1);
  const edges = new UidBuffer(lists.uids.length);
  for (let row = 0; row < to.length; row++) {
    const at = indexOf(from, to[row]);
    if (at >= 0) for (let edge = lists.starts[at]; edge < lists.starts[at + 1]; edge++) edges.push(edge);
    starts[row + 1] = edges.length;
  }
  return edges.length === lists.uids.length ? { ...lists, starts } : gatherEdges(lists, starts, edges.toArray());
}

export function isPaged({ first = 0, offset = 0 }: Paging): boolean {
  return first !== 0 || offset > 0;
}

/** How many nodes at the start of a list its page depends on. */
export function pageEnd({ first = 0, offset = 0 }: Paging): number {
  return first > 0 ? first + Math.max(offset, 0) : Infinity;
}

/** Applies `offset` and `first` to each list. */
export function applyPaging(lists: AdjacencyLists, paging: Paging): AdjacencyLists {
  if (!isPaged(paging)) return lists;
  const { first = 0, offset = 0 } = paging;
  const end = pageEnd(paging);
  if (lists.starts.length === 2 && !lists.facets && first > 0 && offset <= 0) {
    return end < lists.uids.length ? singleList(truncated(lists.uids, end), lists.reordered) : lists;
  }
  return chooseEdges(lists, (from, to, chosen) => {
    const start = Math.max(from, first < 0 ? to + first : from + offset);
    for (let edge = start; edge < to && edge < from + end; edge++) chosen.push(edge);
  });
}

/** The uid that `after` names, or -1. */
export function afterUid({ after }: Pick<Selection, 'after'>): number {
  return after === undefined ? -1 : Number(after);
}
