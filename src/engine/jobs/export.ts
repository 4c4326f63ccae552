import { GraphError } from '../../base/errors.js';
import type { ExportOptions } from '../../contract/import-export.js';
import type { LostFacts } from '../../contract/rescue.js';
import { FORMAT_WRITERS } from '../../formats/registry.js';
import type { Graph } from '../../graph/graph.js';
import { storageCleared } from '../../journal/errors.js';
import { graphOf } from '../../journal/version.js';
import type { Core } from '../core.js';
import { withoutDamage } from '../inspect/damage.js';

export async function* runExport(core: Core, options: ExportOptions): AsyncGenerator<Uint8Array> {
  const { journal, leases, writer, parts } = core;
  if (!FORMAT_WRITERS.names.has(options?.format)) {
    const formats = [...FORMAT_WRITERS.names].map((name) => `'${name}'`).join(' | ');
    throw new GraphError('invalid-argument', `export needs { format: ${formats} }.`);
  }
  const formatWriter = parts.require(FORMAT_WRITERS, options.format);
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
      const graph = graphOf(version, core.task());
      const { onLoss } = options;
      yield* formatWriter.write(onLoss ? await skipDamage(graph, onLoss) : graph, options, version.uids.next - 1);
    } finally {
      journal.unpin(version);
    }
  } finally {
    release();
    await lease?.release();
  }
}

async function skipDamage(graph: Graph, onLoss: (lost: LostFacts) => void): Promise<Graph> {
  const { intact, lostFacts } = await withoutDamage(graph);
  for (const lost of lostFacts) onLoss(lost);
  return intact;
}
