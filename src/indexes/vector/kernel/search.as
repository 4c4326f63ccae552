// Beam search through the layers, towards the probe. It changes no node, so the host can load what was missing and
// run it again; a run that missed nothing gives what it would give with the whole graph in memory.

import { distanceTo, shortfall } from './distance';
import { expanded, missing } from './host';
import { DEGREE, LIVE, UNKNOWN, firstVisit, forgetVisits, frameOf, linkAt, linksOf, stateOf, visited } from './nodes';
import { ENTRY, distanceAt, isExpanded, rankIn, setExpanded, slotAt } from './ranking';

/** The most entries that a beam can hold. */
export const MAX_BEAM_WIDTH: u32 = 4096;
/** A single greedy walk through the upper layers is easily trapped in the wrong cluster. */
const DESCENT_WIDTH: u32 = 4;
/** Beyond so many misses, and one more for each entry of the beam, a search is likely to be on the wrong track. */
const MAX_MISSED: u32 = 16;

export const beam = memory.data(<i32>ENTRY * (MAX_BEAM_WIDTH + 1), 16);
const distances = memory.data(8 * DEGREE, 16);

export let beamSize: u32 = 0;
/** How many slots of `visited` the last layer filled. */
export let visitCount: u32 = 0;
let compared: u32 = 0;
let missed: u32 = 0;
let traced = false;

let focus: u32 = 0;
let slack: f64 = 0;
let widest: u32 = 0;

/**
 * Lets the next search widen its beam, up to `maxWidth` entries, to hold whatever is within a fraction `extra` of the
 * `rank`-th nearest. Where distances crowd together, a search has to look at more nodes to be as sure.
 */
export function widenNext(rank: u32, extra: f64, maxWidth: u32): void {
  focus = rank;
  slack = extra;
  widest = maxWidth;
}

export function comparisons(): u32 {
  return compared;
}

export function foundSlot(rank: u32): u32 {
  return slotAt(beam, rank);
}

export function foundDistance(rank: u32): f64 {
  return distanceAt(beam, rank);
}

/** Fills the beam with the nearest nodes of `layer`. Returns their number, or -1 if a slot was missing. */
export function search(entry: u32, top: u32, layer: u32, width: u32, trace: bool): i32 {
  traced = trace;
  missed = 0;
  compared = 1;
  beamSize = 1;
  rankIn(beam, 0, entry, distanceTo(frameOf(entry)));
  for (; top > layer && !missed; top--) searchLayer(top, DESCENT_WIDTH, DESCENT_WIDTH);
  if (!missed) searchLayer(layer, width, max(width, widest));
  widest = 0;
  return missed ? -1 : beamSize;
}

function searchLayer(layer: u32, width: u32, maxWidth: u32): void {
  forgetVisits();
  for (visitCount = 0; visitCount < beamSize; visitCount++) {
    setExpanded(beam, visitCount, false);
    firstVisit(foundSlot(visitCount));
    store<u32>(visited + 4 * visitCount, foundSlot(visitCount));
  }
  for (let rank: u32 = 0; rank < beamSize && missed < MAX_MISSED + beamSize;) {
    if (isExpanded(beam, rank)) {
      rank++;
      continue;
    }
    setExpanded(beam, rank, true);
    if (traced) expanded(foundSlot(rank), layer);
    const fresh = visited + 4 * visitCount;
    const count = visitLinks(linksOf(foundSlot(rank), layer), fresh);
    visitCount += count;
    measure(fresh, count);
    rank = min(rank + 1, admit(fresh, count, width, maxWidth));
  }
}

/** Lists the links not yet visited, without a branch that the processor could not predict. */
function visitLinks(links: usize, fresh: usize): u32 {
  let count: u32 = 0;
  for (let i: u32 = 0, all = load<u32>(links); i < all; i++) {
    const slot = linkAt(links, i);
    store<u32>(fresh + 4 * count, slot);
    count += firstVisit(slot);
  }
  return count;
}

function measure(fresh: usize, count: u32): void {
  // WASM has no prefetch. Reading from each frame first lets the cache misses overlap.
  for (let i: u32 = 0; i < count; i++) {
    const frame = frameOf(load<u32>(fresh + 4 * i));
    store<u32>(distances + 8 * i, load<u32>(frame) ^ load<u32>(frame, 64));
  }
  for (let i: u32 = 0; i < count; i++) {
    const slot = load<u32>(fresh + 4 * i);
    const state = stateOf(slot);
    store<f64>(distances + 8 * i, state == LIVE ? distanceTo(frameOf(slot)) : Infinity);
    if (state != UNKNOWN) continue;
    missed++;
    missing(slot);
  }
  compared += count;
}

/** Puts measured slots into the beam. Returns the best rank that one of them took. */
function admit(fresh: usize, count: u32, width: u32, maxWidth: u32): u32 {
  let best = u32.MAX_VALUE;
  let limit = trim(width, maxWidth);
  for (let i: u32 = 0; i < count; i++) {
    const distance = load<f64>(distances + 8 * i);
    if (distance >= limit) continue;
    best = min(best, rankIn(beam, beamSize++, load<u32>(fresh + 4 * i), distance));
    limit = trim(width, maxWidth);
  }
  return best;
}

/** Drops what no longer belongs in the beam. Returns the distance that a newcomer has to beat. */
function trim(width: u32, maxWidth: u32): f64 {
  if (beamSize < width) return Infinity;
  if (beamSize > maxWidth) beamSize = maxWidth;
  if (maxWidth == width) return foundDistance(width - 1);
  const focused = foundDistance(focus - 1);
  const reach = focused + slack * shortfall(frameOf(foundSlot(focus - 1)), focused);
  while (beamSize > width && foundDistance(beamSize - 1) > reach) beamSize--;
  return beamSize == maxWidth ? foundDistance(maxWidth - 1) : max(reach, foundDistance(width - 1));
}
