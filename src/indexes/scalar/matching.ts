import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { Column } from '../contract.js';

/** Nodes whose values are in memory at once. */
const BATCH = 4096;
/** Nodes tested between two looks at the clock. */
const TURN = 64;

/** Those of `uids` that have a value which passes the test. */
export async function matching(column: Column, uids: Uids, test: (value: Value) => boolean): Promise<Uids> {
  const { task } = column;
  const found = new UidBuffer();
  for (let start = 0; start < uids.length; start += BATCH) {
    const batch = uids.length > BATCH ? uids.subarray(start, start + BATCH) : uids;
    const values = await column.values(batch);
    for (let i = 0; i < batch.length; i++) {
      if (values[i].some(test)) found.push(batch[i]);
      if (i % TURN === TURN - 1 && task.due) await task.pause();
    }
  }
  return found.toArray();
}
