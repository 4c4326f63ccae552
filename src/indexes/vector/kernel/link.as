// Joining a node to one layer and taking it out again. Both follow a complete search for that node in that layer,
// which guarantees that every node in the beam, and every node that those link to, is loaded.

import { distanceBetween } from './distance';
import { relinked } from './host';
import { DEGREE, LIVE, VACANT, frameOf, linkAt, linksOf, positionOf, setLink, stateOf, visited } from './nodes';
import { ENTRY, distanceAt, rankIn, slotAt } from './ranking';
import { beam, beamSize, visitCount } from './search';

/** Links that a new node starts with, at most. The rest of its room is for later nodes that link back. */
const FIRST_LINKS: u32 = 16;
/** Where one hub is near to everything, it would be the only link chosen, and most nodes could not be reached. */
const MIN_LINKS: u32 = 16;
/** How many of a removed node's nearest are considered as its replacements. */
const MAX_REPLACEMENTS: u32 = 32;

const rivals = memory.data(<i32>ENTRY * (DEGREE + 1), 16);

export function link(slot: u32, layer: u32): void {
  const links = linksOf(slot, layer);
  choose(slot, links, beam, beamSize, FIRST_LINKS);
  for (let i: u32 = 0, count = load<u32>(links); i < count; i++) addLink(linkAt(links, i), slot, layer);
}

/** Keeps candidates that lie in different directions: one is passed over if a chosen link leads nearer to it. */
function choose(slot: u32, links: usize, candidates: usize, count: u32, maxLinks: u32): void {
  let chosen: u32 = 0;
  for (let rank: u32 = 0; rank < count && chosen < maxLinks; rank++) {
    const candidate = slotAt(candidates, rank);
    if (candidate == slot) continue;
    const frame = frameOf(candidate);
    const distance = distanceAt(candidates, rank);
    let i: u32 = 0;
    while (i < chosen && distanceBetween(frame, frameOf(linkAt(links, i))) >= distance) i++;
    if (i == chosen) setLink(links, chosen++, candidate);
  }
  store<u32>(links, chosen);
  for (let rank: u32 = 0; rank < count && chosen < MIN_LINKS; rank++) {
    const candidate = slotAt(candidates, rank);
    if (candidate != slot && positionOf(links, candidate) < 0) setLink(links, chosen++, candidate);
  }
  store<u32>(links, chosen);
  relinked(slot);
}

function addLink(from: u32, to: u32, layer: u32): void {
  const links = linksOf(from, layer);
  if (positionOf(links, to) >= 0) return;
  dropVacant(links);
  const count = load<u32>(links);
  if (count < DEGREE) {
    setLink(links, count, to);
    store<u32>(links, count + 1);
    relinked(from);
    return;
  }
  for (let i: u32 = 0; i <= count; i++) {
    const rival = i < count ? linkAt(links, i) : to;
    rankIn(rivals, i, rival, distanceBetween(frameOf(from), frameOf(rival)));
  }
  choose(from, links, rivals, count + 1, DEGREE);
}

function dropVacant(links: usize): void {
  let kept: u32 = 0;
  for (let i: u32 = 0, count = load<u32>(links); i < count; i++) {
    if (stateOf(linkAt(links, i)) != VACANT) setLink(links, kept++, linkAt(links, i));
  }
  store<u32>(links, kept);
}

/**
 * Routes the links of a vacated slot around it. No list of incoming links is kept, but nearly all of them come from
 * nodes that the search visited. The others lead to a vacant slot until their list next changes.
 */
export function unlink(slot: u32, layer: u32): void {
  for (let i: u32 = 0; i < visitCount; i++) {
    const from = load<u32>(visited + 4 * i);
    if (stateOf(from) != LIVE) continue;
    const links = linksOf(from, layer);
    const position = positionOf(links, slot);
    if (position < 0) continue;
    const replacement = replacementFor(from, layer, true);
    if (replacement) setLink(links, position, replacement);
    dropVacant(links);
    relinked(from);
  }
  const links = linksOf(slot, layer);
  for (let i: u32 = 0, count = load<u32>(links); i < count; i++) {
    const to = linkAt(links, i);
    const replacement = stateOf(to) == LIVE ? replacementFor(to, layer, false) : 0;
    if (replacement) addLink(replacement, to, layer);
  }
}

/** Among the first of the beam, the nearest to `slot` that lacks a link from it (or to it), or 0. */
function replacementFor(slot: u32, layer: u32, outgoing: bool): u32 {
  let nearest: u32 = 0;
  let least = Infinity;
  for (let rank: u32 = 0; rank < min(beamSize, MAX_REPLACEMENTS); rank++) {
    const other = slotAt(beam, rank);
    if (other == slot || stateOf(other) != LIVE) continue;
    const distance = distanceBetween(frameOf(slot), frameOf(other));
    if (distance >= least) continue;
    if (positionOf(linksOf(outgoing ? slot : other, layer), outgoing ? other : slot) >= 0) continue;
    least = distance;
    nearest = other;
  }
  return nearest;
}
