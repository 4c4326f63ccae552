import type { Coroutine } from '../../base/coroutine.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { Column } from '../contract.js';

/** The values of at most this many nodes are in memory at once. */
const BATCH = 4096;
/** Reading the clock is slow, so this many values are tested between two checks of the time slice. */
const NODES_PER_YIELD = 64;

/** Keeps the nodes that have a value which passes the test. A test that may take long returns a coroutine. */
export async function filterByValue(
  column: Column,
  uids: Uids,
  test: (value: Value) => boolean | Coroutine<boolean>,
): Promise<Uids> {
  const { task } = column;
  const found = new UidBuffer();
  let tested = 0;
  for (let start = 0; start < uids.length; start += BATCH) {
    const batch = uids.length > BATCH ? uids.subarray(start, start + BATCH) : uids;
    const values = await column.values(batch);
    for (let i = 0; i < batch.length; i++) {
      for (const value of values[i]) {
        let passes = test(value);
        if (typeof passes !== 'boolean') {
          // Most tests end within their first step, and need no promise.
          const first = passes.next();
          if (!first.done && task.shouldYield) await task.yield();
          passes = first.done ? first.value : await task.runCoroutine(passes);
        }
        if (++tested % NODES_PER_YIELD === 0 && task.shouldYield) await task.yield();
        if (!passes) continue;
        found.push(batch[i]);
        break;
      }
    }
  }
  return found.toArray();
}
