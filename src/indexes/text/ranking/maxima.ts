// Keeps the highest score that each node is offered, where several terms stand for one word of a query.

import { argsort } from '../../../posting/sort.js';
import type { Uids } from '../../../posting/uids.js';
import { best, kthScore, newScores, ScoredBuffer, type Scored } from './scored.js';

export interface Maxima {
  /** A score below this one need not be offered. */
  readonly floor: number;
  /** Offers a positive score to a node. What its `slot` is depends on the class. */
  offer(slot: number, score: number): void;
  /** The nodes that were offered any, with their highest times `scale`. */
  finish(scale: number): Scored;
}

/** How many offers may pile up before all but the best are dropped. Dropping costs about as much as this many offers. */
const MIN_OFFERS = 128;

/** Collects offers in a list, and may drop all nodes but the best `keep`. A slot is a uid. */
export class SparseMaxima implements Maxima {
  floor = 0;
  private readonly offers: ScoredBuffer;

  constructor(
    maxOffers: number,
    private readonly keep = Infinity,
  ) {
    this.offers = new ScoredBuffer(Math.min(maxOffers, MIN_OFFERS + 2 * keep));
  }

  offer(uid: number, score: number): void {
    if (this.offers.length === this.offers.uids.length) this.dropAllButBest();
    this.offers.push(uid, score);
  }

  finish(scale: number): Scored {
    const { uids, scores, length } = this.offers;
    const order = argsort(uids, length);
    // Offers that came in order can be merged where they lie.
    const out = order ? new ScoredBuffer(length) : this.offers;
    out.length = 0;
    for (let i = 0; i < length; i++) {
      const at = order ? order[i] : i;
      const last = out.length - 1;
      if (i > 0 && out.uids[last] === uids[at]) out.scores[last] = Math.max(out.scores[last], scores[at] * scale);
      else out.push(uids[at], scores[at] * scale);
    }
    return out.finish();
  }

  private dropAllButBest(): void {
    const { offers, keep } = this;
    const kept = best(this.finish(1), keep);
    this.floor = kthScore(kept, keep);
    offers.length = 0;
    for (let i = 0; i < kept.uids.length; i++) offers.push(kept.uids[i], kept.scores[i]);
  }
}

/** Has a slot for each of some nodes. A slot is a position in their list. */
export class ListedMaxima implements Maxima {
  readonly floor = 0;
  private readonly scores: Float64Array;

  constructor(private readonly uids: Uids) {
    this.scores = newScores(uids.length);
  }

  offer(slot: number, score: number): void {
    if (score > this.scores[slot]) this.scores[slot] = score;
  }

  finish(scale: number): Scored {
    const { uids, scores } = this;
    const out = new ScoredBuffer(uids.length, scores);
    for (let slot = 0; slot < uids.length; slot++) if (scores[slot]) out.push(uids[slot], scores[slot] * scale);
    return out.finish();
  }
}

/** Has a slot for every uid of a range, which is the uid less the first. It gives only the nodes of `among`, if given. */
export class DenseMaxima implements Maxima {
  readonly floor = 0;
  private readonly scores: Float64Array;

  constructor(
    private readonly firstUid: number,
    lastUid: number,
    private readonly among: Uids | undefined,
  ) {
    this.scores = new Float64Array(lastUid - firstUid + 1);
  }

  offer(slot: number, score: number): void {
    if (score > this.scores[slot]) this.scores[slot] = score;
  }

  finish(scale: number): Scored {
    const { firstUid, scores, among } = this;
    const count = (among ?? scores).length;
    // The scores move towards the start of their array, so none is overwritten before it is read.
    const out = new ScoredBuffer(count, scores);
    for (let i = 0; i < count; i++) {
      const slot = among ? among[i] - firstUid : i;
      if (slot >= 0 && slot < scores.length && scores[slot]) out.push(firstUid + slot, scores[slot] * scale);
    }
    return out.finish();
  }
}
