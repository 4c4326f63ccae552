// Keeps the highest score that each node is offered, where several terms stand for one word of a query.

import { argsort } from '../../../posting/sort.js';
import type { Uids } from '../../../posting/uids.js';
import { ScoredBuffer, type Scored } from './scored.js';

export interface Maxima {
  /** Offers a positive score to a node. What its `slot` is depends on the class. */
  offer(slot: number, score: number): void;
  /** The nodes that were offered any, with their highest times `scale`. */
  finish(scale: number): Scored;
}

/** For few nodes among many uids. A slot is a uid. */
export class SparseMaxima implements Maxima {
  readonly firstUid = 0;
  private readonly offers: ScoredBuffer;

  constructor(capacity: number) {
    this.offers = new ScoredBuffer(capacity);
  }

  offer(uid: number, score: number): void {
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
}

/** Has room for a fixed number of slots. */
abstract class SlottedMaxima implements Maxima {
  private readonly scores: Float64Array;

  constructor(
    slots: number,
    private readonly maxOffers: number,
  ) {
    this.scores = new Float64Array(slots);
  }

  offer(slot: number, score: number): void {
    if (score > this.scores[slot]) this.scores[slot] = score;
  }

  finish(scale: number): Scored {
    const { scores } = this;
    const out = new ScoredBuffer(Math.min(scores.length, this.maxOffers));
    for (let slot = 0; slot < scores.length; slot++) if (scores[slot]) out.push(this.uidAt(slot), scores[slot] * scale);
    return out.finish();
  }

  protected abstract uidAt(slot: number): number;
}

/** For many of the nodes in a range of uids. A slot is a uid less the first. */
export class DenseMaxima extends SlottedMaxima {
  constructor(
    readonly firstUid: number,
    lastUid: number,
    maxOffers: number,
  ) {
    super(lastUid - firstUid + 1, maxOffers);
  }

  protected uidAt(slot: number): number {
    return this.firstUid + slot;
  }
}

/** For nodes among some that are known. A slot is a position in their list. */
export class ListedMaxima extends SlottedMaxima {
  constructor(
    private readonly uids: Uids,
    maxOffers: number,
  ) {
    super(uids.length, maxOffers);
  }

  protected uidAt(slot: number): number {
    return this.uids[slot];
  }
}
