// PageRank, by power iteration. The ranks add up to 1, and a node without edges shares its rank among all nodes.

import type { Coroutine } from '../../base/coroutine.js';
import { STRIDE, type Arcs } from './arcs.js';

/** The chance of following an edge rather than jumping to any node, as in the original paper. */
const DAMPING = 0.85;
/** It stops once all ranks together move less than this. They shrink by `DAMPING`, so that takes at most 90 rounds. */
const TOLERANCE = 1e-6;

export function* pageRank(arcs: Arcs): Coroutine<Float64Array> {
  const { size, sources, weights } = arcs;
  const totals = new Float64Array(size);
  weights.forEach((weight, arc) => (totals[sources[arc]] += weight));
  const shares = weights.map((weight, arc) => weight && (DAMPING * weight) / totals[sources[arc]]);
  let ranks = new Float64Array(size).fill(1 / size);
  let next = new Float64Array(size);
  for (let change = Infinity; change >= TOLERANCE; [ranks, next] = [next, ranks]) {
    next.fill(jumpingShare(ranks, totals));
    for (let start = 0; start < shares.length; start += STRIDE) {
      passOn(arcs, shares, ranks, next, start);
      yield;
    }
    change = distance(ranks, next);
  }
  return ranks;
}

/** The rank that each node gets without any edge. */
function jumpingShare(ranks: Float64Array, totals: Float64Array): number {
  let stranded = 0;
  for (let node = 0; node < ranks.length; node++) if (!totals[node]) stranded += ranks[node];
  return (1 - DAMPING + DAMPING * stranded) / ranks.length;
}

function passOn(
  { sources, targets }: Arcs,
  shares: Float64Array,
  ranks: Float64Array,
  next: Float64Array,
  start: number,
) {
  const end = Math.min(start + STRIDE, shares.length);
  for (let arc = start; arc < end; arc++) next[targets[arc]] += ranks[sources[arc]] * shares[arc];
}

function distance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let node = 0; node < a.length; node++) sum += Math.abs(a[node] - b[node]);
  return sum;
}
