// Connected components. Each function labels a node with one node of its component.

import type { Coroutine } from '../../base/coroutine.js';
import { allNodes, listArcs, STRIDE, type Arcs } from './arcs.js';

/** Whatever the direction of the arcs, by union-find with path halving. */
export function* components({ size, sources, targets }: Arcs): Coroutine<Uint32Array> {
  const parents = allNodes(size);
  const rootOf = (node: number) => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (let arc = 0; arc < sources.length; arc++) {
    const a = rootOf(sources[arc]);
    const b = rootOf(targets[arc]);
    parents[Math.max(a, b)] = Math.min(a, b);
    if (arc % STRIDE === 0) yield;
  }
  return parents.map(rootOf);
}

/** Above any visit number, so that a node whose component is known lowers no other's `lowest`. */
const FINISHED = 2 ** 32 - 1;

/**
 * The sets of nodes that can all reach each other, by Tarjan's algorithm. Its stack is explicit, as paths can be long.
 * `onFound` gets each set after all those that it has arcs to.
 */
export function* strongComponents(arcs: Arcs, onFound?: (members: number[]) => void): Coroutine<Uint32Array> {
  const { size, starts, targets } = listArcs(arcs, false);
  const labels = new Uint32Array(size);
  /** When each node was first visited, from 1, and the earliest unfinished node that it is known to reach. */
  const visited = new Uint32Array(size);
  const lowest = new Uint32Array(size);
  const nextArc = starts.slice();
  const unfinished: number[] = [];
  for (let root = 0, visits = 0, steps = 0; root < size; root++) {
    for (const path = visited[root] ? [] : [root]; path.length;) {
      if (++steps % STRIDE === 0) yield;
      const node = path[path.length - 1];
      if (!visited[node]) {
        visited[node] = lowest[node] = ++visits;
        unfinished.push(node);
      }
      if (nextArc[node] < starts[node + 1]) {
        // An arc to a new node is looked at again once that node has been explored.
        const target = targets[nextArc[node]];
        if (!visited[target]) path.push(target);
        else {
          lowest[node] = Math.min(lowest[node], lowest[target]);
          nextArc[node]++;
        }
        continue;
      }
      path.pop();
      if (lowest[node] < visited[node]) continue;
      const members = unfinished.splice(unfinished.lastIndexOf(node));
      onFound?.(members);
      for (const member of members) {
        labels[member] = node;
        lowest[member] = FINISHED;
      }
    }
  }
  return labels;
}
