// Hierarchical navigable small world graphs (Malkov and Yashunin), with nodes removed in place.

import { formatUid } from '../../../values/value.js';
import type { Index } from '../../contract.js';
import { integerOption } from '../../options.js';
import { withCacheSlot, type CacheSlot } from '../cache-slot.js';
import {
  MAX_BEAM_WIDTH,
  type AnnMethod,
  type AnnRequest,
  type AnnResult,
  type Candidate,
  type VectorEdit,
} from '../method.js';
import { metricOf, numberOption } from '../options.js';
import { CachedGraph } from './cached-graph.js';
import { GraphEditor } from './editor.js';
import { inspectGraph } from './inspect.js';
import { CHANGE_LOG, CODES, FREE, graphMetaOf, LINKS, SLOTS } from './layout.js';

const BEAMS = {
  efConstruction: { byDefault: 100, perExponent: 50 },
  efSearch: { byDefault: 90, perExponent: 30 },
};
/** A narrower beam would leave a new node too few links to choose from. */
const MIN_BUILD_WIDTH = 16;
/** Without the option `effort`, a search follows every node whose squared distance is this close to the last wanted one's. */
const SLACK = 0.24;

export function hnsw(): AnnMethod {
  return {
    name: 'hnsw',
    options: {
      exponent: integerOption(20),
      maxLevels: integerOption(100),
      efConstruction: integerOption(MAX_BEAM_WIDTH),
      efSearch: integerOption(MAX_BEAM_WIDTH),
    },
    runs: [CODES, LINKS, SLOTS, FREE, CHANGE_LOG],
    locationRun: SLOTS,
    edit,
    search: (request) =>
      withCacheSlot(request.index, 0, (cacheSlot: CacheSlot<CachedGraph>) => search(cacheSlot, request)),
    inspect: inspectGraph,
  };
}

function beamOf(index: Index, name: keyof typeof BEAMS): number {
  const exponent = numberOption(index, 'exponent');
  return numberOption(index, name) ?? (exponent ? exponent * BEAMS[name].perExponent : BEAMS[name].byDefault);
}

function edit(edit: VectorEdit): ReturnType<AnnMethod['edit']> {
  const { index, header, added, removed } = edit;
  const width = Math.max(beamOf(index, 'efConstruction'), MIN_BUILD_WIDTH);
  return withCacheSlot(index, added.length + removed.length, async (cacheSlot: CacheSlot<CachedGraph>) =>
    new GraphEditor(await CachedGraph.of(cacheSlot, index, header), edit, width).apply(),
  );
}

async function search(cacheSlot: CacheSlot<CachedGraph>, request: AnnRequest): Promise<AnnResult> {
  const { index, header, wanted, effort, traced } = request;
  const graph = await CachedGraph.of(cacheSlot, index, header);
  const { arena } = graph;
  const { kernel } = arena;
  const { entry } = graphMetaOf(header);
  const width = Math.min(Math.max(request.width, effort ?? beamOf(index, 'efSearch')), MAX_BEAM_WIDTH);
  await graph.load(index, [entry]);
  arena.setProbe(request.vector, metricOf(index));
  const found = await graph.complete(index, header, () => {
    if (effort === undefined) kernel.widenNext(wanted, SLACK, MAX_BEAM_WIDTH);
    if (traced) graph.reports.path = [];
    return kernel.search(entry, graph.levelOf(entry), 0, width, Number(traced));
  });

  const candidates: Candidate[] = [];
  for (let rank = 0; rank < Math.min(found, request.width); rank++) {
    const slot = kernel.foundSlot(rank);
    const distance = kernel.foundDistance(rank);
    const margin = arena.margin(distance, kernel.scaleOf(kernel.frameOf(slot)));
    for (const uid of graph.owners.of(slot)) candidates.push({ uid, distance, margin });
  }
  return { candidates, trace: traced ? traceOf(graph, found) : undefined };
}

function traceOf(graph: CachedGraph, beam: number): Record<string, unknown> {
  const { kernel, variant } = graph.arena;
  const path = graph.reports.path.splice(0).map(({ slot, layer }) => {
    const [uid] = graph.owners.of(slot);
    return { uid: formatUid(uid), layer };
  });
  return { kernel: variant, beam, comparisons: kernel.comparisons(), path };
}
