import type { Coroutine } from '../../base/coroutine.js';
import type { Uids } from '../../posting/uids.js';
import type { Geometry } from '../../values/geo/geojson.js';
import type { Column } from '../contract.js';
import { geometriesOf } from './postings.js';

/** Among at most this many nodes, a filter reads their values and leaves the index alone. */
export const MAX_NODES_WITHOUT_INDEX = 128;

/** Shapes can be large, so only this many nodes' values are held at once. */
const BATCH = 512;

/** Visits each geometry of each of the nodes, in order. A visit that may take long returns a coroutine. */
export async function visitValues(
  column: Column,
  uids: Uids,
  visit: (uid: number, geometry: Geometry) => Coroutine<void> | void,
): Promise<void> {
  for (let start = 0; start < uids.length; start += BATCH) {
    const values = await column.values(uids.subarray(start, start + BATCH));
    for (let i = 0; i < values.length; i++) {
      for (const geometry of geometriesOf(values[i])) {
        const coroutine = visit(uids[start + i], geometry);
        if (coroutine) await column.task.runCoroutine(coroutine);
        if (column.task.shouldYield) await column.task.yield();
      }
    }
  }
}
