// The nodes of a layered graph, as far as they have been loaded.
//
//   table := (frame | state:u32  visit:u32){capacity}      By slot. Frames are aligned, which frees the low bits.
//   frame := point links{level + 1}
//   links := count:u32 slot:u32{DEGREE}

import { allocate, pointBytes } from './distance';

/** With its count, a list of links fills two cache lines. */
export const DEGREE: u32 = 31;
const LINKS_BYTES: usize = 4 * (DEGREE + 1);

export const UNKNOWN: u32 = 0;
export const VACANT: u32 = 1;
export const LIVE: u32 = 2;
const STATE: u32 = 3;

let table: usize = 0;
let capacity: u32 = 0;
let visit: u32 = 0;

/** Room to list every slot once. */
export let visited: usize = 0;

/** Makes room for slots below `count`. False when memory has run out. */
export function reserve(count: u32): bool {
  if (count <= capacity) return true;
  const grown = max(count, 2 * capacity);
  const moved = allocate(12 * grown + 4);
  if (!moved) return false;
  memory.copy(moved, table, 8 * capacity);
  table = moved;
  visited = moved + 8 * grown;
  capacity = grown;
  return true;
}

export function stateOf(slot: u32): u32 {
  return load<u32>(table + 8 * slot) & STATE;
}

export function frameOf(slot: u32): usize {
  return load<u32>(table + 8 * slot) & ~STATE;
}

export function setState(slot: u32, state: u32): void {
  store<u32>(table + 8 * slot, frameOf(slot) | state);
}

/** The slot's frame with no links, or 0 when memory has run out. A slot's level is fixed, so it keeps its frame. */
export function allocateFrame(slot: u32, level: u32): usize {
  let frame = frameOf(slot);
  if (!frame) frame = allocate(pointBytes() + (level + 1) * LINKS_BYTES);
  if (!frame) return 0;
  store<u32>(table + 8 * slot, frame);
  for (let layer: u32 = 0; layer <= level; layer++) store<u32>(linksOf(slot, layer), 0);
  return frame;
}

export function linksOf(slot: u32, layer: u32): usize {
  return frameOf(slot) + pointBytes() + layer * LINKS_BYTES;
}

export function linkAt(links: usize, position: u32): u32 {
  return load<u32>(links + 4 * position, 4);
}

export function setLink(links: usize, position: u32, slot: u32): void {
  store<u32>(links + 4 * position, slot, 4);
}

export function positionOf(links: usize, slot: u32): i32 {
  for (let i: u32 = 0, count = load<u32>(links); i < count; i++) if (linkAt(links, i) == slot) return i;
  return -1;
}

/** Makes every slot unvisited. */
export function forgetVisits(): void {
  if (++visit != 0) return;
  for (let slot: u32 = 0; slot < capacity; slot++) store<u32>(table + 8 * slot, 0, 4);
  visit = 1;
}

/** Marks a slot as visited. Returns 1 if it was not, else 0. */
export function firstVisit(slot: u32): u32 {
  const before = load<u32>(table + 8 * slot, 4);
  store<u32>(table + 8 * slot, visit, 4);
  return <u32>(before != visit);
}
