// The order of the edges in an ordered list. Each edge has a position, which is a facet that holds text.

import { POSITION_FACET } from '../contract/operations.js';
import { UidBuffer, type Uids } from '../posting/uids.js';
import { compareValues } from '../values/compare.js';
import type { Facets, Value } from '../values/value.js';
import type { Graph } from './graph.js';

/** Lists of edges, one after the other. Within each, the targets ascend. */
export interface EdgesWithFacets {
  /** Where each list starts, and where the last one ends. */
  readonly starts: ArrayLike<number>;
  readonly uids: ArrayLike<number>;
  readonly facets?: readonly (Facets | undefined)[] | undefined;
}

/** Undefined for an edge that was written without one, as DQL may do. */
export function positionIn(facets: Facets | undefined): string | undefined {
  const value = facets?.find(([key]) => key === POSITION_FACET)?.[1].value;
  return typeof value === 'string' ? value : undefined;
}

/**
 * Compares two edges of one list, given by their indexes. Edges without a position come last, oldest target first. Equal
 * positions go by the keys of their targets, which unlike uids are the same on every device.
 */
export async function byPosition(graph: Graph, { starts, uids, facets = [] }: EdgesWithFacets) {
  const positions = facets.map(positionIn);
  const tied = new UidBuffer();
  for (let list = 1; list < starts.length; list++) {
    const holders = new Map<string, number>();
    for (let edge = starts[list - 1]; edge < starts[list]; edge++) {
      const position = positions[edge];
      if (position === undefined) continue;
      const other = holders.get(position);
      if (other !== undefined) tied.append(Uint32Array.of(other, uids[edge]), 0, 2);
      holders.set(position, uids[edge]);
    }
  }
  const keys = await keysOf(graph, tied.toSet());
  return (a: number, b: number): number => {
    const [left, right] = [positions[a], positions[b]];
    if (left !== right) return left === undefined || (right !== undefined && left > right) ? 1 : -1;
    if (left === undefined) return a - b;
    const [leftKey, rightKey] = [keys.get(uids[a]), keys.get(uids[b])];
    return (leftKey && rightKey ? compareValues(leftKey, rightKey) : Number(!leftKey) - Number(!rightKey)) || a - b;
  };
}

/** The key of each of the nodes whose type has one. */
async function keysOf(graph: Graph, nodes: Uids): Promise<Map<number, Value>> {
  const keys = new Map<number, Value>();
  for (const { key } of nodes.length ? graph.types().values() : []) {
    const predicate = key && graph.predicate(key.field);
    if (predicate) await graph.column(predicate).visit(nodes, (uid, [value]) => void keys.set(uid, value));
  }
  return keys;
}
