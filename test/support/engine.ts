// A real handle on a store that the test keeps, so that it can reopen it, or open it twice as two tabs would.

import { Parts } from '../../src/base/parts.js';
import { createDatabase } from '../../src/client/database.js';
import { openOn } from '../../src/engine/engine.js';
import { settingsOf } from '../../src/engine/options.js';
import { ALL_PARTS } from '../../src/parts/all.js';
import { MemoryStore } from '../../src/storage/memory-store.js';

export { MemoryStore };

/** Checkpoints and spills every few commits. */
export const TINY = { logBytes: 2000, logEntries: 5, directBytes: 6000, spillBytes: 20_000 };

/** Takes the options of `open`, `tuning` and `parts`, and `typed` for the `$import` of a schema. A second handle sees the first one's commits after `service.refresh()`. */
export async function openStore(store = new MemoryStore(), { tuning, typed, parts = ALL_PARTS, ...options } = {}) {
  const { service, info } = await openOn(
    store,
    settingsOf({ name: 'test', storage: 'memory', ...options }, new Parts(parts)),
    {
      tuning,
    },
  );
  return { db: createDatabase(service, info, undefined, { typed }), service, store };
}
