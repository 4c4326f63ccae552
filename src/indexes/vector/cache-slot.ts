import { Mutex } from '../../base/async.js';
import type { Resident } from '../../posting/cache.js';
import type { Index } from '../contract.js';

/** A write of more vectors than this would keep searches waiting noticeably. */
const LONG_WRITE = 256;

/** Where an index's copy in memory is kept between calls. One call has it at a time, across its awaits. */
export class Berth<T extends Resident> implements Resident {
  copy: T | undefined;
  readonly mutex = new Mutex();

  get bytes(): number {
    return this.copy?.bytes ?? 0;
  }
}

/**
 * Runs `work` in its turn. It must not wait for another search, which might be in the queue behind it. A long write
 * takes the berth away with it, and searches meanwhile load what they need into a new one.
 */
export async function inBerth<T extends Resident, R>(
  { residents, id }: Index,
  writes: number,
  work: (berth: Berth<T>) => Promise<R>,
): Promise<R> {
  const known = residents.get(id) as Berth<T> | undefined;
  const berth = known ?? new Berth<T>();
  const takesAway = writes > LONG_WRITE;
  if (takesAway) residents.delete(id);
  else if (!known) residents.set(id, berth);
  const release = await berth.mutex.acquire();
  const { bytes } = berth;
  try {
    return await work(berth);
  } finally {
    // WASM memory cannot shrink, so a copy that has outgrown the budget starts afresh.
    if (berth.bytes > residents.budget) berth.copy = undefined;
    // Setting it again counts its growth. Only the write that took it away may bring it back.
    if (takesAway || (berth.bytes !== bytes && residents.get(id) === berth)) residents.set(id, berth);
    release();
  }
}
