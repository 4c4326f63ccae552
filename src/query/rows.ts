// Arrays that hold one item for each node of a set. A node's position in the set is its row.

import { filled } from '../graph/column.js';
import { gallop, UidBuffer, type Uids } from '../posting/uids.js';

/** The items of the nodes `from`, moved to the rows of the nodes `to`. */
export function realign<T, Empty>(items: readonly T[], from: Uids, to: Uids, empty: Empty): readonly (T | Empty)[] {
  if (from === to) return items;
  const aligned = filled<T | Empty>(to.length, empty);
  for (let row = 0, at = 0; row < to.length; row++) {
    at = gallop(from, to[row], at);
    if (at < from.length && from[at] === to[row]) aligned[row] = items[at];
  }
  return aligned;
}

/** The nodes whose row passes the test. */
export function keepRows(uids: Uids, passes: (row: number) => boolean): Uids {
  const kept = new UidBuffer();
  for (let row = 0; row < uids.length; row++) if (passes(row)) kept.push(uids[row]);
  return kept.toArray();
}
