// An inverted file: vectors grouped around k-means centroids, of which a search reads the nearest groups.

import type { Segment } from '../../../posting/segment.js';
import type { Index } from '../../contract.js';
import { enumOption, integerOption } from '../../options.js';
import { withCacheSlot, type CacheSlot } from '../cache-slot.js';
import type { VectorHeader } from '../header.js';
import { hnsw } from '../hnsw/method.js';
import type { AnnMethod, AnnRequest, AnnResult, Candidate, VectorEdit } from '../method.js';
import { metricOf } from '../options.js';
import { PEAK_BYTES } from '../quantization.js';
import type { Arena } from '../arena.js';
import { eachPosting, verifyLocations } from '../verify.js';
import { Centroids } from './centroids.js';
import { ClusterEditor } from './editor.js';
import { CENTROIDS, CLUSTERS, codesIn, MEMBERS, readClusters } from './layout.js';

/** Without the option `effort`, a search reads this many times as far as the last cluster that gave a wanted vector… */
const PROBE_FACTOR = 3;
/** …and this many clusters more. */
const EXTRA_CLUSTERS = 16;
/** At most this many clusters are read before the search decides whether to go on. */
const ROUND = 32;

interface Member extends Candidate {
  /** The place of its cluster among those nearest to the query. */
  readonly rank: number;
}

export function partitioned(): AnnMethod {
  return {
    name: 'partitioned',
    // Dgraph keeps a graph in each cluster, so its schemas may have the options of one. They change nothing here.
    options: { numClusters: integerOption(65_536), partitionStratOpt: enumOption(['kmeans']), ...hnsw().options },
    runs: [CENTROIDS, MEMBERS, CLUSTERS],
    locationRun: CLUSTERS,
    edit,
    search: (request) =>
      withCacheSlot(request.index, 0, (cacheSlot: CacheSlot<Centroids>) => search(cacheSlot, request)),
    inspect,
  };
}

function edit(edit: VectorEdit): ReturnType<AnnMethod['edit']> {
  const { index, header, added, removed } = edit;
  return withCacheSlot(index, added.length + removed.length, async (cacheSlot: CacheSlot<Centroids>) =>
    new ClusterEditor(await Centroids.of(cacheSlot, index, header), edit).apply(),
  );
}

async function search(cacheSlot: CacheSlot<Centroids>, request: AnnRequest): Promise<AnnResult> {
  const { index, header, wanted, width, effort } = request;
  const { arena, points, clusters } = await Centroids.of(cacheSlot, index, header);
  const { task } = index.column;
  arena.setProbe(request.vector, metricOf(index));
  const order = points.ranked().map((position, rank) => ({ id: clusters[position].id, rank }));

  let best: Member[] = [];
  let read = 0;
  let comparisons = order.length;
  for (let goal = effort ?? EXTRA_CLUSTERS; read < Math.min(goal, order.length);) {
    const round = order.slice(read, Math.min(goal, read + ROUND)).sort((a, b) => a.id - b.id);
    const ids = round.map(({ id }) => id);
    await index.run<number>(MEMBERS).read(ids, (i, segment, from, to) => {
      const limit = best[width - 1]?.distance ?? Infinity;
      best = mergeCandidates(best, membersWithin(limit, arena, round[i].rank, segment, from, to), width);
      comparisons += to - from;
    });
    read += round.length;
    const lastUseful = best.slice(0, wanted).reduce((last, { rank }) => Math.max(last, rank), 0);
    goal = effort ?? PROBE_FACTOR * lastUseful + EXTRA_CLUSTERS;
    if (best.length < width) goal = Math.max(goal, read + 1);
    if (task.shouldYield) await task.yield();
  }
  const path = order.slice(0, read).map(({ id }) => ({ cluster: id }));
  const trace = request.traced ? { kernel: arena.variant, clusters: order.length, comparisons, path } : undefined;
  return { candidates: best, trace };
}

/** Those of the postings `from..to` that are nearer to the probe than `limit`. */
function membersWithin(limit: number, arena: Arena, rank: number, segment: Segment, from: number, to: number) {
  const { kernel } = arena;
  const members: Member[] = [];
  for (let posting = from; posting < to; posting++) {
    const end = segment.payloadStart(posting + 1);
    for (let at = segment.payloadStart(posting); at < end; at += PEAK_BYTES + arena.dimensions) {
      const point = arena.borrowPoint(segment.bytes, at);
      const distance = kernel.distanceTo(point);
      if (distance >= limit) continue;
      members.push({
        uid: segment.uids[posting],
        distance,
        margin: arena.margin(distance, kernel.scaleOf(point)),
        rank,
      });
    }
  }
  return members;
}

/** The nearest `count` of a sorted list and an unsorted one. */
function mergeCandidates(sorted: Member[], more: readonly Member[], count: number): Member[] {
  if (!more.length) return sorted;
  return [...sorted, ...more].sort((a, b) => a.distance - b.distance).slice(0, count);
}

async function inspect(index: Index, header: VectorHeader, visit: (uid: number, code: Uint8Array) => void) {
  const ids = new Set((await readClusters(index)).map(({ id }) => id));
  const locations = new Set<string>();
  await eachPosting(index, MEMBERS, (id, uid, payload) => {
    locations.add(`${uid} ${id}`);
    if (ids.has(id)) for (const code of codesIn(payload, header.dimensions)) visit(uid, code);
  });
  return verifyLocations(index, CLUSTERS, locations);
}
