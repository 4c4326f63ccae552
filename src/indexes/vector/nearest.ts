// Chooses how to find the k nearest that pass a filter. An index proposes candidates from rounded vectors, and the
// search is widened until enough of them pass and rounding cannot have hidden a nearer one. Where that would cost
// more than comparing every node that passes, those are scanned instead.

import { indexOf, UidBuffer, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import type { Search } from '../contract.js';
import { rankExactly, type Neighbour } from './exact.js';
import type { VectorKind } from './kind.js';
import { MAX_BEAM_WIDTH, type Candidate } from './method.js';
import type { VectorTarget } from './target.js';

/** Up to this many vectors are always scanned, without the index. */
const MAX_ALWAYS_SCANNED = 128;
/** Finding one candidate through an index costs about as much as scanning this many vectors. */
const CANDIDATE_COST = 2;
/** Most filters only name the type, and pass every node. Once one fails a node, it is taken to pass a third at most. */
const FILTER_HEADROOM = 3;

export interface NearestQuery extends Pick<Search, 'column' | 'within' | 'accept' | 'trace'> {
  readonly target: VectorTarget;
  readonly k: number;
  readonly effort?: number | undefined;
  readonly exact?: boolean;
}

interface NearestResult {
  readonly neighbours: Neighbour[];
  readonly details: Readonly<Record<string, unknown>>;
}

export async function findNearest(query: NearestQuery): Promise<Neighbour[]> {
  const { neighbours, details } = (!query.exact && (await searchIndex(query))) || (await scan(query));
  query.trace?.(query.target.indexed?.index.kind.name ?? 'scan', {
    ...details,
    neighbours: neighbours.map(({ uid, distance }) => ({ uid: formatUid(uid), distance })),
  });
  return neighbours;
}

async function scan(query: NearestQuery): Promise<NearestResult> {
  const { column, target, k, within, accept } = query;
  const uids = accept ? await accept(within ?? (await nodesWithVectors(query))) : within;
  const details = { strategy: 'scan', comparisons: uids?.length ?? target.indexed?.header.count ?? column.size };
  return { neighbours: await rankExactly(column, target.measure, k, uids), details };
}

/** Lists the nodes from the index, which packs their uids together. The column would read every vector. */
async function nodesWithVectors({ column, target: { indexed } }: NearestQuery): Promise<Uids> {
  if (!indexed) return column.uids();
  const { index, header } = indexed;
  const uids = new Uint32Array(header.count);
  let count = 0;
  await index.run<number>((index.kind as VectorKind).method.locationRun).readRanges([{}], (_, slice) => {
    const { keys } = slice.segment;
    for (let i = slice.firstKey; i < slice.endKey; i++)
      if (!count || keys[i] !== uids[count - 1]) uids[count++] = keys[i];
  });
  return uids.subarray(0, count);
}

/** Returns undefined when a scan would cost less. */
async function searchIndex(query: NearestQuery): Promise<NearestResult | undefined> {
  const { column, target, k, within, accept, effort } = query;
  if (!target.indexed) return undefined;
  const { index, header } = target.indexed;
  const { method } = index.kind as VectorKind;
  let passing = Math.min(within?.length ?? Infinity, header.count);
  if (!passing) return undefined;
  let wanted = Math.ceil((k * header.count) / passing);
  for (let rounds = 1, spare = 1; ; rounds++) {
    const width = (2 * wanted + 8) * spare;
    if (passing <= Math.max(MAX_ALWAYS_SCANNED, width * CANDIDATE_COST) || width > MAX_BEAM_WIDTH) return undefined;
    const request = { index, header, vector: target.vector, wanted, width, effort, traced: !!query.trace };
    const { candidates, trace } = await method.search(request);
    const passed = await passingCandidates(candidates, query);

    const depth = passed.length >= k ? candidates.indexOf(passed[k - 1]) + 1 : Infinity;
    if (depth > wanted && accept && rounds === 1) {
      // So few candidates tell little about the share of the nodes that pass.
      wanted *= FILTER_HEADROOM;
      continue;
    }
    if (depth > wanted) {
      const share = passed.length / candidates.length || 0;
      passing = Math.min(passing, share * header.count);
      wanted = Math.ceil(1.5 * Math.max(wanted, k / share));
      continue;
    }
    const bound = passed.map(({ distance, margin }) => distance + margin).sort((a, b) => a - b)[k - 1];
    const mayBeNearer = ({ distance, margin }: Candidate) => distance - margin <= bound;
    if (candidates.slice(-Math.ceil(width / 8)).some(mayBeNearer)) {
      spare *= 4;
      continue;
    }
    const finalists = uidsOf(passed.filter(mayBeNearer));
    const details = { strategy: 'index', rounds, reranked: finalists.length, ...trace };
    return { neighbours: await rankExactly(column, target.measure, k, finalists), details };
  }
}

function uidsOf(candidates: readonly Candidate[]): Uids {
  const uids = new UidBuffer(candidates.length);
  for (const { uid } of candidates) uids.push(uid);
  return uids.toSet();
}

/** The candidates that pass, in order, each node once. */
async function passingCandidates(candidates: readonly Candidate[], query: NearestQuery): Promise<readonly Candidate[]> {
  const { column, within, accept } = query;
  let passed = within ? candidates.filter(({ uid }) => indexOf(within, uid) >= 0) : candidates;
  if (accept) {
    const accepted = await accept(uidsOf(passed));
    passed = passed.filter(({ uid }) => indexOf(accepted, uid) >= 0);
  }
  if (!column.predicate.list) return passed;
  const seen = new Set<number>();
  return passed.filter(({ uid }) => !seen.has(uid) && seen.add(uid));
}
