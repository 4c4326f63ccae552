import { NO_UIDS, UidBuffer, union, type Uids } from '../../posting/uids.js';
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

/** At least the last `wanted` of the nodes that pass, or all if there are fewer. */
export async function takeLast(uids: Uids, wanted: number, accept: UidFilter): Promise<Uids> {
  let taken = NO_UIDS;
  let end = uids.length;
  let size = wanted * 2;
  do {
    const start = Math.max(0, end - size);
    taken = union(await accept(uids.subarray(start, end)), taken);
    end = start;
    size *= 4;
  } while (end > 0 && taken.length < wanted);
  return taken;
}
