// @cascade takes two passes. The first selects everything and prunes from the bottom up; the second selects again
// along the edges that are left, so that pages, variables and aggregates see only the nodes that stay.

import type { Selection } from '../dql/tree.js';
import { indexOf, type Uids } from '../posting/uids.js';
import type { QueryContext } from './context.js';
import type { EdgeSlot, Level, SelectedField, SelectionState, Slot } from './level.js';
import { applyPaging, emptyLists, keepEdges, lengthAt, realignLists, type AdjacencyLists } from './lists.js';
import { predicateLabel } from './predicates.js';
import { keepRows } from './rows.js';

type Cascade = NonNullable<SelectionState['cascade']>;

export function cascadeRequires(cascade: Cascade, field: SelectedField): boolean {
  const name = predicateLabel({ predicate: field.predicate, reverse: field.reverse });
  return cascade === true || cascade.includes(name) || cascade.includes('__all__');
}

/** Leaves a variable empty until the second pass, since a node that will be pruned might make it fail. True if it did. */
export function deferVariable(
  { controlVariables, variables }: QueryContext,
  { probing }: SelectionState,
  name: string,
): boolean {
  if (!probing || controlVariables?.has(name)) return false;
  variables.declare([name]);
  return true;
}

/** Drops the nodes that lack a required field, and pages each list. The child's own edges are pruned already. */
export function prune(lists: AdjacencyLists, child: Level, cascade: Cascade, selection: Selection): AdjacencyLists {
  const kept = survivors(child, cascade);
  return applyPaging(
    keepEdges(lists, (edge) => indexOf(kept, lists.uids[edge]) >= 0),
    selection,
  );
}

/** For the second pass: the lists of an edge as the first pass pruned them. */
export function probedEdge(probed: Level, field: SelectedField, key: string, parents: Uids) {
  const slot = probed.slots.find((other): other is EdgeSlot => {
    return other.kind === 'edge' && (field.among && other.field.among ? other.key === key : other.field === field);
  });
  const lists = slot ? realignLists(slot.lists, probed.uids, parents) : emptyLists(parents.length);
  return { lists, child: slot?.child };
}

function survivors({ uids, slots }: Level, cascade: Cascade): Uids {
  // `p@*` has a slot for each language, and any one of them will do.
  const required = new Map<SelectedField, Slot[]>();
  for (const slot of slots) {
    const field = 'field' in slot ? slot.field : undefined;
    if (field && cascadeRequires(cascade, field)) required.set(field, [...(required.get(field) ?? []), slot]);
  }
  const tests = Array.from(required, ([{ among }, own]) => (row: number) => {
    return own.some((slot) => isFilled(slot, row)) || (among !== undefined && indexOf(among, uids[row]) < 0);
  });
  return keepRows(uids, (row) => tests.every((test) => test(row)));
}

function isFilled(slot: Slot, row: number): boolean {
  if (slot.kind === 'edge') return lengthAt(slot.lists, row) > 0;
  return slot.kind === 'facts' ? slot.facts[row].length > 0 : slot.kind === 'cells' && slot.cells[row] !== undefined;
}
