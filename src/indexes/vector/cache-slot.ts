import { Mutex } from '../../base/async.js';
import type { IndexCacheEntry } from '../../posting/cache.js';
import type { Index } from '../contract.js';

/** A write of more vectors than this would keep searches waiting noticeably. */
const LONG_WRITE = 256;

/** Where an index's copy in memory is kept between calls. One call has it at a time, across its awaits. */
export class CacheSlot<T extends IndexCacheEntry> implements IndexCacheEntry {
  cached: T | undefined;
  readonly mutex = new Mutex();

  get bytes(): number {
    return this.cached?.bytes ?? 0;
  }
}

/**
 * Runs `work` once the slot is free. It must not wait for another search, which might be in the queue behind it. A long
 * write takes the slot out of the cache, and searches meanwhile load what they need into a new one.
 */
export async function withCacheSlot<T extends IndexCacheEntry, R>(
  { indexCache, id }: Index,
  writes: number,
  work: (cacheSlot: CacheSlot<T>) => Promise<R>,
): Promise<R> {
  const known = indexCache.get(id) as CacheSlot<T> | undefined;
  const cacheSlot = known ?? new CacheSlot<T>();
  const detaches = writes > LONG_WRITE;
  if (detaches) indexCache.delete(id);
  else if (!known) indexCache.set(id, cacheSlot);
  const release = await cacheSlot.mutex.acquire();
  const { bytes } = cacheSlot;
  try {
    return await work(cacheSlot);
  } finally {
    // WASM memory cannot shrink, so a copy that has outgrown the budget starts afresh.
    if (cacheSlot.bytes > indexCache.budget) cacheSlot.cached = undefined;
    // Setting it again counts its growth. Only the write that took it away may bring it back.
    if (detaches || (cacheSlot.bytes !== bytes && indexCache.get(id) === cacheSlot)) indexCache.set(id, cacheSlot);
    release();
  }
}
