import type { Task } from '../../base/task.js';
import { BulkLoader } from '../../bulk/bulk-loader.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { ImportingApp } from '../../bulk/loader.js';
import type { ImportOptions, ImportResult, ImportSchema } from '../../contract/import-export.js';
import { importSource } from '../../formats/import.js';
import type { Graph } from '../../graph/graph.js';
import { hasFacts } from '../../mutation/alter.js';
import { unlessCorrupt } from '../../storage/envelope.js';
import { queueImport } from '../../sync/queue-bulk.js';
import { refuseErasing, refuseRetyping } from '../../sync/refusals.js';
import type { Core } from '../core.js';

export function runImport(
  core: Core,
  task: Task,
  source: AsyncIterable<Uint8Array>,
  options: ImportOptions,
  app: ImportingApp,
  typed: ImportSchema | undefined,
) {
  return BulkWrite.run(core, task, async (bulk): Promise<ImportResult> => {
    // Damaged facts are facts too, and must not prevent a restore that replaces them.
    const wasEmpty = (await unlessCorrupt(() => isEmpty(bulk.draft.graph))) ?? false;
    const loader = new BulkLoader(bulk, core.journal, core.leases, wasEmpty, app);
    if (options.replace) refuseErasing(bulk.draft.catalog, 'An import with replace');
    bulk.amend = async (draft, latest, spill) => {
      const { catalog } = latest.state;
      if (!catalog.synced) return;
      if (bulk.replacesAll) refuseErasing(catalog, 'An import with replace');
      refuseRetyping(catalog, [...draft.catalog.predicates.values()]);
      await queueImport({ draft, ids: core.writeIds, spill }, latest, catalog.synced);
    };
    bulk.releaseWriter();
    const result = await importSource(interruptible(source, task), options, loader, typed);
    // A backup keeps its uids unasked only because no node had them.
    if (!options.keepUids && loader.highestKept) bulk.ownUids.push([1, loader.highestKept]);
    const dropped = await loader.dropMissingBlobs();
    await loader.finish();
    if (bulk.replacesAll || result.format === 'backup') await loader.ensureSchema();
    if (!dropped) return result;
    const warning = `The source refers to blobs without their bytes, so those values were left out. In all: ${dropped}.`;
    return { ...result, warnings: [...(result.warnings ?? []), warning] };
  });
}

async function isEmpty(graph: Graph): Promise<boolean> {
  for (const predicate of graph.predicates()) if (await hasFacts(graph, predicate)) return false;
  return true;
}

/** A source that stalls must not keep the import from being stopped. */
async function* interruptible(source: AsyncIterable<Uint8Array>, task: Task): AsyncGenerator<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  try {
    for (let next = await task.race(chunks.next()); !next.done; next = await task.race(chunks.next())) yield next.value;
  } finally {
    chunks.return?.().catch(() => undefined);
  }
}
