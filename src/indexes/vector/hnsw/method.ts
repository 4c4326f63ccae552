// Hierarchical navigable small world graphs (Malkov and Yashunin), with nodes removed in place.

import { formatUid } from '../../../values/value.js';
import type { Index } from '../../contract.js';
import { wholeNumber } from '../../options.js';
import { inBerth, type Berth } from '../cache-slot.js';
import { WIDEST, type Candidate, type Edit, type Found, type Method, type Request } from '../method.js';
import { metricOf, numberOption } from '../options.js';
import { GraphCopy } from './cached-graph.js';
import { GraphEditor } from './editor.js';
import { inspectGraph } from './inspect.js';
import { CODES, FREE, JOURNAL, LINKS, shapeOf, SLOTS } from './layout.js';

const BEAMS = {
  efConstruction: { usual: 100, perExponent: 50 },
  efSearch: { usual: 90, perExponent: 30 },
};
/** A narrower beam would leave a new node too few links to choose from. */
const NARROWEST_BUILD = 16;
/** Unless told an effort, a search follows every node whose squared distance is this close to the last wanted one's. */
const SLACK = 0.24;

export function hnsw(): Method {
  return {
    name: 'hnsw',
    options: {
      exponent: wholeNumber(20),
      maxLevels: wholeNumber(100),
      efConstruction: wholeNumber(WIDEST),
      efSearch: wholeNumber(WIDEST),
    },
    runs: [CODES, LINKS, SLOTS, FREE, JOURNAL],
    places: SLOTS,
    edit,
    search: (request) => inBerth(request.index, 0, (berth: Berth<GraphCopy>) => search(berth, request)),
    inspect: inspectGraph,
  };
}

function beamOf(index: Index, name: keyof typeof BEAMS): number {
  const exponent = numberOption(index, 'exponent');
  return numberOption(index, name) ?? (exponent ? exponent * BEAMS[name].perExponent : BEAMS[name].usual);
}

function edit(edit: Edit): ReturnType<Method['edit']> {
  const { index, header, added, removed } = edit;
  const width = Math.max(beamOf(index, 'efConstruction'), NARROWEST_BUILD);
  return inBerth(index, added.length + removed.length, async (berth: Berth<GraphCopy>) =>
    new GraphEditor(await GraphCopy.of(berth, index, header), edit, width).apply(),
  );
}

async function search(berth: Berth<GraphCopy>, request: Request): Promise<Found> {
  const { index, header, wanted, effort, traced } = request;
  const copy = await GraphCopy.of(berth, index, header);
  const { space } = copy;
  const { kernel } = space;
  const { entry } = shapeOf(header);
  const width = Math.min(Math.max(request.width, effort ?? beamOf(index, 'efSearch')), WIDEST);
  await copy.load(index, [entry]);
  space.aim(request.vector, metricOf(index));
  const found = await copy.complete(index, header, () => {
    if (effort === undefined) kernel.widenNext(wanted, SLACK, WIDEST);
    if (traced) copy.reports.path = [];
    return kernel.search(entry, copy.levelOf(entry), 0, width, Number(traced));
  });

  const candidates: Candidate[] = [];
  for (let rank = 0; rank < Math.min(found, request.width); rank++) {
    const slot = kernel.foundSlot(rank);
    const distance = kernel.foundDistance(rank);
    const margin = space.margin(distance, kernel.scaleOf(kernel.frameOf(slot)));
    for (const uid of copy.owners.of(slot)) candidates.push({ uid, distance, margin });
  }
  return { candidates, trace: traced ? traceOf(copy, found) : undefined };
}

function traceOf(copy: GraphCopy, beam: number): Record<string, unknown> {
  const { kernel, flavour } = copy.space;
  const path = copy.reports.path.splice(0).map(({ slot, layer }) => {
    const [uid] = copy.owners.of(slot);
    return { uid: formatUid(uid), layer };
  });
  return { kernel: flavour, beam, comparisons: kernel.comparisons(), path };
}
