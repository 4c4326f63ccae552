// Ranks nodes by their true distance, from the stored vectors.

import type { Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { Column } from '../contract.js';

/** This many nodes are compared between two checks of the time slice. */
const BATCH = 1024;

export interface Neighbour {
  readonly uid: number;
  readonly distance: number;
}

/** The distance to a node with these values, or undefined if it has none. */
export type Measure = (values: readonly Value[], uid: number) => number | undefined;

/** The `k` nearest among `uids`, or among all nodes. Nearest first, and the lower uid first in a tie. */
export async function rankExactly(column: Column, measure: Measure, k: number, uids?: Uids): Promise<Neighbour[]> {
  const { task } = column;
  const nearest: Neighbour[] = [];
  let limit = Infinity;
  const trim = () => {
    nearest.sort((a, b) => a.distance - b.distance || a.uid - b.uid).splice(k);
    limit = nearest[k - 1]?.distance ?? Infinity;
  };
  const take = (uid: number, values: readonly Value[]) => {
    const distance = measure(values, uid);
    if (distance !== undefined && distance < limit && nearest.push({ uid, distance }) > 2 * k) trim();
  };

  if (!uids) for await (const block of column.scan()) block.values.forEach((values, i) => take(block.uids[i], values));
  for (let at = 0; uids && at < uids.length; at += BATCH) {
    if (at && task.shouldYield) await task.yield();
    await column.visit(uids.length > BATCH ? uids.subarray(at, at + BATCH) : uids, take);
  }
  trim();
  return nearest;
}
