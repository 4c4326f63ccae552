// Which records of the `blocks` table a manifest and its log own.

import { blobKeys, BLOBS_RUN, blobsStoredBy, listBlobs } from '../graph/blobs.js';
import type { StoredRun } from '../posting/directory.js';
import type { ReadContext } from '../posting/run.js';
import { lastKey } from '../storage/envelope.js';
import { keysIn } from './lease-table.js';
import type { LogEntry } from './log.js';
import type { Manifest } from './manifest.js';

/** The keys of all of a run's records. */
export async function recordKeys(run: StoredRun, { cache, task }: ReadContext): Promise<number[]> {
  const { blocks } = await cache.directory(run, task);
  return keysIn((run.inline ? blocks : [run.ref, ...blocks]).map((ref) => [ref.id, lastKey(ref)]));
}

/** The keys of the blobs that a manifest lists, and of all that the entries over it have stored. */
export async function ownedBlobKeys(manifest: Manifest, entries: readonly LogEntry[], context: ReadContext) {
  const listed = await listBlobs({ stored: manifest.runs.get(BLOBS_RUN), layers: [] }, context);
  const logged = entries.flatMap(({ commits }) => commits.flatMap(({ batch }) => blobsStoredBy(batch)));
  return blobKeys([...listed, ...logged]);
}
