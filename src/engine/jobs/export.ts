import type { ExportOptions } from '../../contract/import-export.js';
import { exportGraph } from '../../formats/export.js';
import { storageCleared } from '../../journal/errors.js';
import { graphOf } from '../../journal/version.js';
import type { Core } from '../core.js';

export async function* runExport(core: Core, options: ExportOptions): AsyncGenerator<Uint8Array> {
  const { journal, leases, writer } = core;
  // The lock orders the export among this tab's writes: it holds those requested before it, and none after.
  const release = await writer.lock();
  const { databaseId } = journal.current.generation;
  const lease = await leases.tryAcquire(journal.current);
  try {
    const version = await journal.catchUp();
    if (databaseId && version.generation.databaseId !== databaseId) throw storageCleared();
    journal.pin(version);
    release();
    try {
      yield* exportGraph(graphOf(version, core.task()), options, version.uids.next - 1);
    } finally {
      journal.unpin(version);
    }
  } finally {
    release();
    await lease?.release();
  }
}
