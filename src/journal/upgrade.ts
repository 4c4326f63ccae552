// The move from format 1 to format 2. Blocks and log entries stay as they are, since each names its own format. One
// transaction replaces the manifest and the head, so the move happens whole or not at all. From then on a tab of the first
// release fails at the head, which it reads before it writes anything.

import { Task } from '../base/task.js';
import type { BlockCache } from '../posting/cache.js';
import { StoredRun } from '../posting/directory.js';
import { FORMAT_VERSION, lastKey, unlessCorrupt } from '../storage/envelope.js';
import type { Store } from '../storage/store.js';
import { isStaleSnapshot } from './errors.js';
import { readLeaseTable, writeLeaseTable, type IdRange } from './lease-table.js';
import { encodeManifest, writeManifest } from './manifest.js';
import { readHead, writeHead } from './meta.js';
import type { Version } from './version.js';

/** Does nothing if another manifest has been stored since `base`. */
export async function tryUpgrade(store: Store, { generation, uids }: Version): Promise<void> {
  const { databaseId, number, manifest, cache } = generation;
  const runs = new Map(manifest.runs);
  const directoryKeys: IdRange[] = [];
  try {
    for (const [name, run] of manifest.runs) {
      // A damaged directory stays where it is, so that the rest of the database can still be written to.
      const inlined = run.inline ? undefined : await unlessCorrupt(() => withInlineDirectory(run, cache));
      if (!inlined) continue;
      runs.set(name, inlined);
      directoryKeys.push([run.ref.id, lastKey(run.ref)]);
    }
  } catch (error) {
    if (isStaleSnapshot(error)) return;
    throw error;
  }
  const content = encodeManifest({ ...manifest, runs, databaseId, nextUid: uids.next });

  await store.write(['meta', 'blocks'], async (tx) => {
    const head = await readHead(tx);
    if (head?.id !== databaseId || head.generation !== number) return;
    const leaseTable = await readLeaseTable(tx);
    if (directoryKeys.length) leaseTable.retired.push({ generation: number + 1, keys: directoryKeys });
    writeLeaseTable(tx, leaseTable, FORMAT_VERSION);
    writeManifest(tx, content);
    writeHead(tx, { ...head, format: FORMAT_VERSION, generation: number + 1 });
  });
}

async function withInlineDirectory(run: StoredRun, cache: BlockCache): Promise<StoredRun> {
  const directory = await cache.directory(run, new Task());
  return StoredRun.of(directory, run.ref, directory.encode());
}
