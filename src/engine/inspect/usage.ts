import type { Usage } from '../../contract/service.js';
import { blobsOf } from '../../graph/blobs.js';
import type { Graph } from '../../graph/graph.js';
import { parseRunName } from '../../graph/run-names.js';
import type { Journal } from '../../journal/journal.js';
import { unlessCorrupt } from '../../storage/envelope.js';

export async function usageOf({ current, tailBytes }: Journal, graph: Graph, io: Usage['io']): Promise<Usage> {
  const stored = (await unlessCorrupt(() => blobsOf(graph))) ?? [];
  const blobs = { count: stored.length, bytes: stored.reduce((sum, { size }) => sum + size, 0) };
  const { manifest, cache } = current.generation;
  const bytesById = new Map<number, number>();
  const log = { commits: current.commit - manifest.watermark, bytes: tailBytes };
  let bytes = log.bytes + blobs.bytes;
  let blocks = 0;
  for (const [name, run] of manifest.runs) {
    const { id } = parseRunName(name);
    bytesById.set(id, (bytesById.get(id) ?? 0) + run.bytes);
    bytes += run.bytes;
    blocks += run.blocks;
  }
  // A compound index counts towards its first field.
  for (const { indexes = [] } of current.catalog.types.values()) {
    for (const { id, fields } of indexes) {
      const first = current.catalog.predicates.get(fields[0]);
      if (first) bytesById.set(first.id, (bytesById.get(first.id) ?? 0) + (bytesById.get(id) ?? 0));
    }
  }
  const predicates = [...current.catalog.predicates.values()].map(
    ({ name, id }) => [name, bytesById.get(id) ?? 0] as const,
  );
  return {
    commit: current.commit,
    bytes,
    blocks,
    log,
    blobs,
    predicates: Object.fromEntries(predicates),
    cache: { bytes: cache.bytes, budget: cache.budget },
    io: { ...io },
  };
}
