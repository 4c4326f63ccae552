// How a graph is stored. Its nodes have dense numbers from 1, called slots. Vectors with the same code share a node,
// so copies cannot crowd others out of the links. As (key, uid) → payload:
//
//   methodState := entry:varint slots:varint version:varint
//   codes:    (slot, 0) → code, and (slot, uid) for each uid that has this vector
//   links:    (slot, 0) → (count:varint gap:varint{count}){level + 1}      Ascending slots, bottom layer first.
//   slots:    (uid, slot)
//   free:     (0, slot)                                                    Vacant, and up to `slots`.
//   journal:  see change-log.ts
//
// A link may lead to a vacant slot, or to one that has been reused. Both are harmless, as a slot's level never changes.

import type { ByteReader, ByteWriter } from '../../../base/bytes.js';
import type { Index } from '../../contract.js';
import type { VectorHeader } from '../header.js';
import { numberOption } from '../options.js';

export const CODES = 'codes';
export const LINKS = 'links';
export const SLOTS = 'slots';
export const FREE = 'free';
export const CHANGE_LOG = 'journal';

export interface GraphMeta {
  /** Where searches start, or 0. */
  entry: number;
  /** The highest slot in use or free. */
  slots: number;
  /** The number of writes so far. */
  version: number;
}

export function graphMetaOf({ methodState: [entry = 0, slots = 0, version = 0] }: VectorHeader): GraphMeta {
  return { entry, slots, version };
}

export function topLevelOf(index: Index): number {
  return (numberOption(index, 'maxLevels') ?? numberOption(index, 'exponent') ?? 8) - 1;
}

/** The highest layer that a slot is in. Each layer has a sixteenth of the one below, picked by a hash. */
export function levelOf(slot: number, topLevel: number): number {
  let hash = Math.imul(slot ^ (slot >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return Math.min(Math.clz32(hash) >> 2, topLevel);
}

/** Sorts `slots` in place. */
export function writeSlots(out: ByteWriter, slots: Uint32Array): void {
  out.varint(slots.length);
  slots.sort();
  for (let i = 0; i < slots.length; i++) out.varint(slots[i] - (i ? slots[i - 1] : 0));
}

/** Reads `count` slots, whose count has been read, into `into` from `at`. */
export function readSlots(reader: ByteReader, count: number, into: Uint32Array = new Uint32Array(count), at = 0) {
  for (let i = 0, slot = 0; i < count; i++) into[at + i] = slot += reader.varint();
  return into;
}
