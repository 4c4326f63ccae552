// A few levels with few nodes can stand for an answer of astronomical size. These sums find that out without
// building it, and show the writer which nodes lead to nothing and need no visit.

import { targetRow, type Branch, type EdgeSlot, type Level, type Slot } from '../level.js';
import { keepEdges, lengthAt } from '../lists.js';
import type { AnswerWriter } from './answer-writer.js';

/** An upper bound on the visits that writing a branch takes, worked out from the lists' lengths alone. */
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
  /** What is known of nested output, and of flat output. */
  private readonly sizes = [new Map<Level, Float64Array>(), new Map<Level, Float64Array>()];
  private readonly pruned = [new Map<Branch, Branch>(), new Map<Branch, Branch>()];

  constructor(private readonly writer: AnswerWriter) {}

  /** For each node of a level, how many objects it gives in the answer or, if `flat`, how many rows. */
  of(level: Level, flat: boolean): Float64Array {
    const known = this.sizes[Number(flat)];
    let sizes = known.get(level);
    if (!sizes) {
      sizes = new Float64Array(level.uids.length).map((_, row) => this.ofNode(level, row, flat));
      known.set(level, sizes);
    }
    return sizes;
  }

  /** The branch without its edges to nodes that give nothing, which a hub would go through at each visit. */
  withoutEmptyTargets(branch: Branch, flat: boolean): Branch {
    const known = this.pruned[Number(flat)];
    let pruned = known.get(branch);
    if (!pruned) {
      const { lists, child } = branch;
      const sizes = this.of(child, flat);
      pruned = sizes.includes(0)
        ? { ...branch, lists: keepEdges(lists, (edge) => sizes[targetRow(branch, edge)] > 0) }
        : branch;
      known.set(branch, pruned);
    }
    return pruned;
  }

  /** The size of one parent's list. */
  ofList(branch: Branch, row: number, flat: boolean): number {
    const { lists, child, groups } = branch;
    let sum = extras(branch, row, flat);
    if (groups) return sum;
    const sizes = this.of(child, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) sum += sizes[targetRow(branch, edge)];
    return sum;
  }

  /** As `ofList`, less what `@ignorereflex` hides. That takes going path by path, until the limit is passed. */
  async ofPaths(branch: Branch, row: number, flat: boolean, ancestors: number[]): Promise<number> {
    const { context } = this.writer;
    const shown = this.withoutEmptyTargets(branch, flat);
    const { lists, child } = shown;
    const sizes = this.of(child, flat);
    let sum = extras(branch, row, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      if (ancestors.includes(lists.uids[edge])) continue;
      context.task.countTraversal(ancestors.push(lists.uids[edge]));
      const at = targetRow(shown, edge);
      const below: number[] = [];
      // A nested node of size 1 has nothing under it to hide.
      for (const slot of flat || sizes[at] > 1 ? child.slots : []) {
        below.push(slot.kind === 'edge' ? await this.ofPaths(slot, at, isFlat(slot, flat), ancestors) : 0);
      }
      ancestors.pop();
      this.writer.expect((sum += below.length ? this.ofNode(child, at, flat, below) : sizes[at]));
      if (context.shouldYield(1)) await context.task.yield();
    }
    return sum;
  }

  /** `listSizes` holds the size of each edge's list, by slot, if that is known. */
  private ofNode(level: Level, row: number, flat: boolean, listSizes?: readonly number[]): number {
    let size = 1;
    let filled = false;
    for (let i = 0; i < level.slots.length; i++) {
      const slot = level.slots[i];
      if (slot.kind !== 'edge') filled ||= this.shows(slot, level, row, flat);
      else {
        const below = listSizes?.[i] ?? this.ofList(slot, row, isFlat(slot, flat));
        filled ||= below > 0;
        size = flat ? size * Math.max(below, 1) : size + below;
      }
    }
    return filled ? size : 0;
  }

  private shows(slot: Exclude<Slot, EdgeSlot>, level: Level, row: number, flat: boolean): boolean {
    const kept = slot.aliased || !flat;
    if (slot.kind === 'facts') return (kept || slot.field.facets !== undefined) && slot.facts[row].length > 0;
    return kept && (slot.kind === 'uid' || this.writer.cellsOf(slot, level)[row] !== undefined);
  }
}

/** Whether an edge's subtree is flattened, given whether its parent is. */
export function isFlat({ field }: EdgeSlot, flat: boolean): boolean {
  return flat || field.normalize === true;
}

/** The elements of a list that are not nodes: its groups, or its counts. */
function extras({ lists, child, groups }: Branch, row: number, flat: boolean): number {
  if (groups) return flat ? Math.min(groups[row].length, 1) : groups[row].length;
  let count = 0;
  if (lengthAt(lists, row)) for (const { aliased } of child.counters) if (aliased || !flat) count++;
  return count;
}
