// A few levels with few nodes can stand for an answer of astronomical size. These sums find that out without
// building it, and tell the writer which nodes lead to nothing and need no visit.

import { targetRow, type Branch, type EdgeSlot, type Level, type Slot } from '../level.js';
import { lengthAt } from '../lists.js';
import type { Printer } from './printer.js';

/** At least the number of visits that writing a branch takes, worked out from the lists' lengths alone. */
export function visitsBound({ lists, child }: Branch, known = new Map<Level, number>()): number {
  let longest = 0;
  for (let row = 0; row + 1 < lists.starts.length; row++) longest = Math.max(longest, lengthAt(lists, row));
  let perNode = known.get(child);
  if (perNode === undefined) {
    // A product, because under @normalize sibling edges multiply.
    perNode = 1;
    for (const slot of child.slots) if (slot.kind === 'edge') perNode *= 1 + visitsBound(slot, known);
    known.set(child, perNode);
  }
  return longest && longest * perNode;
}

export class Sizes {
  private readonly nested = new Map<Level, Float64Array>();
  private readonly flat = new Map<Level, Float64Array>();

  constructor(private readonly printer: Printer) {}

  /** For each node of a level, how many objects it gives in the answer or, if `flat`, how many rows. */
  of(level: Level, flat: boolean): Float64Array {
    const known = flat ? this.flat : this.nested;
    let sizes = known.get(level);
    if (!sizes) {
      sizes = new Float64Array(level.uids.length).map((_, row) => this.ofNode(level, row, flat));
      known.set(level, sizes);
    }
    return sizes;
  }

  /** The size of one parent's list. Given `ancestors`, it leaves out what `@ignorereflex` hides, path by path. */
  ofList(branch: Branch, row: number, flat: boolean, ancestors?: number[]): number {
    const { lists, child, groups } = branch;
    if (groups) return flat ? Math.min(groups[row].length, 1) : groups[row].length;
    let sum = 0;
    if (lengthAt(lists, row)) for (const { aliased } of child.counters) if (aliased || !flat) sum++;
    const sizes = this.of(child, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      const uid = lists.uids[edge];
      const at = targetRow(branch, edge);
      if (!ancestors) sum += sizes[at];
      else if (sizes[at] && !ancestors.includes(uid)) {
        this.printer.context.task.follow(ancestors.push(uid));
        sum += this.ofNode(child, at, flat, ancestors);
        ancestors.pop();
        this.printer.expect(sum);
      }
    }
    return sum;
  }

  private ofNode(level: Level, row: number, flat: boolean, ancestors?: number[]): number {
    let size = 1;
    let filled = false;
    for (const slot of level.slots) {
      if (slot.kind !== 'edge') filled ||= this.shows(slot, level, row, flat);
      else {
        const below = this.ofList(slot, row, flat || slot.field.normalize === true, ancestors);
        filled ||= below > 0;
        size = flat ? size * Math.max(below, 1) : size + below;
      }
    }
    return filled ? size : 0;
  }

  private shows(slot: Exclude<Slot, EdgeSlot>, level: Level, row: number, flat: boolean): boolean {
    const kept = slot.aliased || !flat;
    if (slot.kind === 'facts') return (kept || slot.field.facets !== undefined) && slot.facts[row].length > 0;
    return kept && (slot.kind === 'uid' || this.printer.cellsOf(slot, level)[row] !== undefined);
  }
}
