// Communities by the Louvain method: each node joins the neighbouring community that raises the modularity most, then
// the communities become the nodes of a smaller graph, and so on. Directions are ignored, and nothing is random.

import type { Coroutine } from '../../base/coroutine.js';
import { allNodes, listArcs, numberGroups, STRIDE, type Arcs } from './arcs.js';

/** A move has to gain this share of the node's degree, so that rounding errors cannot move it back and forth. */
const MIN_GAIN = 1e-9;

export function* communities(arcs: Arcs): Coroutine<Uint32Array> {
  let labels = allNodes(arcs.size);
  let degrees = new Float64Array(arcs.size);
  for (let arc = 0; arc < arcs.weights.length; arc++) {
    degrees[arcs.sources[arc]] += arcs.weights[arc];
    degrees[arcs.targets[arc]] += arcs.weights[arc];
  }
  for (;;) {
    const joined = numberGroups(yield* moveNodes(arcs, degrees));
    const size = joined.reduce((count, community) => Math.max(count, community + 1), 0);
    if (size === arcs.size) return labels;
    labels = labels.map((node) => joined[node]);
    const sums = new Float64Array(size);
    degrees.forEach((degree, node) => (sums[joined[node]] += degree));
    degrees = sums;
    arcs = contract(arcs, joined, size);
  }
}

/** The arcs between communities. Those within one matter only through its degree. */
function contract({ sources, targets, weights }: Arcs, joined: Uint32Array, size: number): Arcs {
  const crosses = (_: number, arc: number) => joined[sources[arc]] !== joined[targets[arc]];
  const endsOf = (nodes: Uint32Array) => nodes.filter(crosses).map((node) => joined[node]);
  return { size, sources: endsOf(sources), targets: endsOf(targets), weights: weights.filter(crosses) };
}

/** Each node's community, starting from one of its own. After a move, only the node's neighbours are tried again. */
function* moveNodes(arcs: Arcs, degrees: Float64Array): Coroutine<Uint32Array> {
  const { size, starts, targets, weights } = listArcs(arcs, true);
  const labels = allNodes(size);
  const totals = degrees.slice();
  const total = degrees.reduce((sum, degree) => sum + degree, 0);
  /** The weight of one node's arcs into each community. It is all zeros between nodes. */
  const ties = new Float64Array(size);

  const bestFor = (node: number) => {
    for (let arc = starts[node]; arc < starts[node + 1]; arc++) {
      if (targets[arc] !== node) ties[labels[targets[arc]]] += weights[arc];
    }
    const gainOf = (label: number) => ties[label] - (degrees[node] * totals[label]) / total;
    let best = labels[node];
    let highest = gainOf(best) + MIN_GAIN * degrees[node];
    for (let arc = starts[node]; arc < starts[node + 1]; arc++) {
      const label = labels[targets[arc]];
      if (gainOf(label) > highest) highest = gainOf((best = label));
      ties[label] = 0;
    }
    return best;
  };

  // The queue is a ring, which holds each node at most once.
  const queue = allNodes(size);
  const isQueued = new Uint8Array(size).fill(1);
  for (let head = 0, tail = size, work = 0; head < tail; head++) {
    const node = queue[head % size];
    const before = labels[node];
    isQueued[node] = 0;
    totals[before] -= degrees[node];
    const label = (labels[node] = bestFor(node));
    totals[label] += degrees[node];
    for (let arc = starts[node]; label !== before && arc < starts[node + 1]; arc++) {
      const neighbour = targets[arc];
      if (isQueued[neighbour] || labels[neighbour] === label) continue;
      isQueued[neighbour] = 1;
      queue[tail++ % size] = neighbour;
    }
    if ((work += 1 + starts[node + 1] - starts[node]) < STRIDE) continue;
    work = 0;
    yield;
  }
  return labels;
}
