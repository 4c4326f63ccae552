// Reading blocks from the store. This is the one place that tells a stale snapshot from damage. A block that cannot be
// read is damaged if the latest manifest lists it. Otherwise a checkpoint has replaced it, or its job lost its lease.

import { hasCode } from '../base/errors.js';
import { Task } from '../base/task.js';
import type { BlockSource } from '../posting/cache.js';
import { decodeEnvelope, getRecords } from '../storage/envelope.js';
import type { Store } from '../storage/store.js';
import { staleSnapshot, storageCleared } from './errors.js';
import { seedOf } from './meta.js';
import type { Generation } from './version.js';

/** Reads one database's blocks. `latest` catches up with what other tabs have stored. */
export function blockSource(store: Store, databaseId: number, latest: () => Promise<Generation>): BlockSource {
  return async (refs) => {
    const records = await store.read(['blocks'], (tx) => Promise.all(refs.map((ref) => getRecords(tx, 'blocks', ref))));
    const blocks: Uint8Array[] = [];
    try {
      for (const [i, { id }] of refs.entries())
        blocks.push(decodeEnvelope(records[i], seedOf(databaseId, id), `block ${id}`));
      return blocks;
    } catch (error) {
      const generation = await latest();
      if (generation.databaseId !== databaseId) throw storageCleared();
      throw (await listsBlock(generation, refs[blocks.length].id)) ? error : staleSnapshot(error);
    }
  };
}

async function listsBlock({ manifest, cache }: Generation, id: number): Promise<boolean> {
  const runs = [...manifest.runs.values()];
  if (runs.some(({ ref }) => ref.id === id)) return true;
  for (const run of runs) {
    try {
      if ((await cache.directory(run, new Task())).blocks.some((block) => block.id === id)) return true;
    } catch (error) {
      // A reader that starts again meets this damage itself, if it needs this run.
      if (!hasCode(error, 'corrupt')) throw error;
    }
  }
  return false;
}
