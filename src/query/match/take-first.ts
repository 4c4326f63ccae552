import { NO_UIDS, UidBuffer, type Uids } from '../../posting/uids.js';
import type { UidFilter } from './matcher.js';

/**
 * At least the first `wanted` nodes of a stream that pass, or all if there are fewer. It tests them in batches that
 * grow, so that a filter which passes most nodes sees few, and one which passes few is not called often.
 */
export async function takeFirst(
  chunks: AsyncIterable<Uids> | Iterable<Uids>,
  wanted: number,
  accept?: UidFilter,
): Promise<Uids> {
  const taken = new UidBuffer();
  let size = accept ? wanted * 2 : wanted;
  let batch = new UidBuffer();
  const flush = async () => {
    const passed = accept ? await accept(batch.length ? batch.toArray() : NO_UIDS) : batch.toArray();
    taken.append(passed, 0, passed.length);
    batch = new UidBuffer();
    size *= 4;
  };
  for await (const chunk of chunks) {
    for (let from = 0; from < chunk.length;) {
      const to = Math.min(chunk.length, from + size - batch.length);
      batch.append(chunk, from, to);
      from = to;
      if (batch.length === size) await flush();
      if (taken.length >= wanted) return taken.toArray();
    }
  }
  await flush();
  return taken.toArray();
}
