// Ordered lists while a write rearranges them.
//
// A position is a fractional index: text such that there is always another between any two. So an edge can be put
// anywhere by writing its own position alone, and two writes that move different edges do not undo each other.

import { generateNKeysBetween } from 'fractional-indexing';
import { POSITION_FACET } from '../contract/operations.js';
import { readEdgeFacets } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { byPosition, positionIn } from '../graph/positions.js';
import type { Uids } from '../posting/uids.js';
import type { Facets } from '../values/value.js';
import type { PredicateEdits } from './edits.js';

/**
 * A position grows by a character for every five or six edges that are put into the same gap. At this length the list is
 * numbered afresh, so that happens at most once in about 1,000 moves.
 */
const MAX_POSITION_LENGTH = 200;

export class OrderedList {
  /** The targets, in the order that they are to have. */
  targets: number[];
  /** Positions that some targets are to get, if those fit between their neighbours'. */
  readonly proposed = new Map<number, string>();

  /** `stored` has the position of each stored edge, in their order. */
  constructor(private readonly stored: ReadonlyMap<number, string | undefined>) {
    this.targets = [...stored.keys()];
  }

  storedPosition(target: number): string | undefined {
    return this.stored.get(target);
  }

  /** Sets the positions that have to change. Of repeated targets the first counts. The edits must keep other facets. */
  write(source: number, edits: PredicateEdits): void {
    const targets = [...new Set(this.targets)];
    const old = targets.map((target) => this.stored.get(target));
    for (const [i, value] of ascendingPositions(this.withProposals(targets, old)).entries()) {
      if (value !== old[i]) edits.set(source, targets[i], undefined, [[POSITION_FACET, { type: 'string', value }]]);
    }
  }

  private withProposals(targets: readonly number[], old: readonly (string | undefined)[]) {
    if (!this.proposed.size) return old;
    const positions = targets.map((target, i) => (this.proposed.has(target) ? undefined : old[i]));
    const following: (string | undefined)[] = [];
    for (let i = targets.length - 2; i >= 0; i--) following[i] = positions[i + 1] ?? following[i + 1];
    let previous = '';
    return targets.map((target, i) => {
      const [proposal = '', next] = [this.proposed.get(target), following[i]];
      const position = proposal > previous && (next === undefined || proposal < next) ? proposal : positions[i];
      previous = position ?? previous;
      return position;
    });
  }
}

/** The list of each source. */
export async function readOrderedLists(graph: Graph, name: string, sources: Uids): Promise<OrderedList[]> {
  const predicate = graph.predicate(name);
  const starts = new Uint32Array(sources.length + 1);
  const uids: number[] = [];
  const facets: (Facets | undefined)[] = [];
  if (predicate?.type === 'uid') {
    await graph.edges(predicate).read(sources, (row, segment, from, to) => {
      starts[row + 1] += to - from;
      for (let at = from; at < to; at++) {
        uids.push(segment.uids[at]);
        facets.push(readEdgeFacets(predicate, segment, at));
      }
    });
  }
  for (let row = 0; row < sources.length; row++) starts[row + 1] += starts[row];
  const compare = await byPosition(graph, { starts, uids, facets });
  return Array.from(sources, (_, row) => {
    const edges = Array.from({ length: starts[row + 1] - starts[row] }, (_, i) => starts[row] + i).sort(compare);
    return new OrderedList(new Map(edges.map((edge) => [uids[edge], positionIn(facets[edge])])));
  });
}

/** A position for each edge, such that they ascend. Those that are in order already stay as they are. */
function ascendingPositions(old: readonly (string | undefined)[]): string[] {
  try {
    const positions = fillGaps(old);
    if (positions.every((position, i) => canFollow(position, positions[i - 1]))) return positions;
  } catch {
    // DQL has written a position that is no fractional index.
  }
  return generateNKeysBetween(null, null, old.length);
}

function canFollow(position: string, previous = ''): boolean {
  return position > previous && position.length <= MAX_POSITION_LENGTH;
}

function fillGaps(old: readonly (string | undefined)[]): string[] {
  const positions: string[] = [];
  const fillTo = (end: number, high: string | null) => {
    if (positions.length === end) return;
    for (const made of generateNKeysBetween(positions.at(-1), high, end - positions.length)) positions.push(made);
  };
  for (const [i, position] of old.entries()) {
    const [last, next = ''] = [positions.at(-1) ?? '', old[i + 1]];
    // An edge that has moved to the front is the one to rewrite, and not all those that it has passed.
    if (position === undefined || position <= last || (last < next && next < position)) continue;
    fillTo(i, position);
    positions.push(position);
  }
  fillTo(old.length, null);
  return positions;
}
