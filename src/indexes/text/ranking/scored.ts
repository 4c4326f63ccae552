// Sets of nodes with scores.

import { gallop, newUids, NO_UIDS, truncated, type Uids } from '../../../posting/uids.js';

export interface Scored {
  readonly uids: Uids;
  /** One for each uid; any beyond are spare room. */
  readonly scores: Float64Array;
}

export const NO_SCORES: Scored = { uids: NO_UIDS, scores: /* @__PURE__ */ new Float64Array(0) };

/** Up to this many scores live on the JS heap, where making an array is quick. */
const MAX_ON_HEAP_LENGTH = 8;
const SLAB_LENGTH = 8192;
let slab = NO_SCORES.scores;
let slabUsed = 0;

/** Returns an array of zeros. As in `newUids`, those of medium length are cut from a shared buffer. */
export function newScores(length: number): Float64Array {
  if (length <= MAX_ON_HEAP_LENGTH || length > SLAB_LENGTH / 8) return new Float64Array(length);
  if (slabUsed + length > slab.length) [slab, slabUsed] = [new Float64Array(SLAB_LENGTH), 0];
  return slab.subarray(slabUsed, (slabUsed += length));
}

/** Builds a `Scored` of at most `capacity` nodes. */
export class ScoredBuffer {
  readonly uids: Uint32Array;
  length = 0;

  constructor(
    capacity: number,
    readonly scores: Float64Array = newScores(capacity),
  ) {
    this.uids = newUids(capacity);
  }

  push(uid: number, score: number): void {
    this.uids[this.length] = uid;
    this.scores[this.length++] = score;
  }

  finish(): Scored {
    return { uids: truncated(this.uids, this.length), scores: this.scores };
  }
}

/** The nodes of either, with their scores added. */
export function sumOfEither(a: Scored, b: Scored): Scored {
  if (!a.uids.length || !b.uids.length) return a.uids.length ? a : b;
  const out = new ScoredBuffer(a.uids.length + b.uids.length);
  let j = 0;
  for (let i = 0; i < a.uids.length; i++) {
    const uid = a.uids[i];
    for (; j < b.uids.length && b.uids[j] < uid; j++) out.push(b.uids[j], b.scores[j]);
    out.push(uid, j < b.uids.length && b.uids[j] === uid ? a.scores[i] + b.scores[j++] : a.scores[i]);
  }
  for (; j < b.uids.length; j++) out.push(b.uids[j], b.scores[j]);
  return out.finish();
}

/** The subset of `whole` for `uids`, which it must all have, plus the scores in `extra` if given. */
export function subsetOf(whole: Scored, uids: Uids, extra?: Float64Array): Scored {
  const scores = newScores(uids.length);
  for (let i = 0, at = 0; i < uids.length; i++) {
    at = gallop(whole.uids, uids[i], at);
    scores[i] = whole.scores[at] + (extra ? extra[i] : 0);
  }
  return { uids, scores };
}

/** The `k` highest scores as a heap with the lowest of them first. There must be at least `k`. */
function highest({ uids, scores }: Scored, k: number): Float64Array {
  const heap = newScores(k);
  for (let i = 0; i < k; i++) heap[i] = scores[i];
  heap.sort();
  for (let i = k; i < uids.length; i++) {
    const score = scores[i];
    if (score <= heap[0]) continue;
    let at = 0;
    for (let child = 1; child < k; at = child, child = 2 * at + 1) {
      if (child + 1 < k && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= score) break;
      heap[at] = heap[child];
    }
    heap[at] = score;
  }
  return heap;
}

/** The lowest score among the best `k`, or 0 if there are fewer. */
export function kthScore(scored: Scored, k: number): number {
  return scored.uids.length < k ? 0 : highest(scored, k)[0];
}

/** The nodes that score above `floor`, and the first `ties` of those that equal it. */
export function above({ uids, scores }: Scored, floor: number, ties = 0, capacity = uids.length): Scored {
  const out = new ScoredBuffer(capacity);
  for (let i = 0; i < uids.length; i++) {
    if (scores[i] > floor || (scores[i] === floor && ties-- > 0)) out.push(uids[i], scores[i]);
  }
  return out.finish();
}

/** The best `k`, ties going to the lower uid. Nothing is sorted: they stay in uid order. */
export function best(scored: Scored, k: number): Scored {
  if (scored.uids.length <= k) return scored;
  const heap = highest(scored, k);
  let ties = 0;
  for (let i = 0; i < k; i++) if (heap[i] === heap[0]) ties++;
  return above(scored, heap[0], ties, k);
}
