// @recurse

import { limitError } from '../base/limits.js';
import type { Block } from '../dql/tree.js';
import { variableRefsOf } from '../dql/variable-refs.js';
import { NO_UIDS, UidBuffer, unionAll, type Uids } from '../posting/uids.js';
import { prune } from './cascade.js';
import { invalidQuery, VALUES_PER_NODE, type QueryContext } from './context.js';
import { Level, type EdgeSlot, type SelectionState } from './level.js';
import { select } from './select.js';
import { UidTable } from './uid-table.js';

/** A level takes about as long as this many edges. Charging it bounds a loop that goes round a few nodes for ever. */
const LEVEL_COST = 200;

/** Selects the block's fields on its roots, then on all the nodes that their edges reach, and so on. */
export async function recurse(context: QueryContext, roots: Level, block: Block, state: SelectionState): Promise<void> {
  const { depth: given = 0, loop } = block.recurse ?? {};
  if (loop && given <= 0)
    throw invalidQuery('@recurse(loop: true) needs a depth, as in @recurse(depth: 5, loop: true).');
  if (block.fields?.some((field) => 'cascade' in field && field.cascade))
    context.warn('Under @recurse, @cascade has an effect only on the block.');
  const { task, variables } = context;
  const { hasOutput, selfReferring, cascade, probing } = state;
  if (selfReferring) variables.declare(variableRefsOf(block).defines);
  // Levels are linked only if the output or @cascade will walk them, so a var block holds one level at a time.
  const linked = hasOutput || cascade !== undefined;
  const expanded = loop ? undefined : new UidTable();
  const edgesByLevel: EdgeSlot[][] = [];
  let { probed } = state;
  for (let level = roots, depth = 1; ; depth++) {
    const last = depth === given;
    const expanding = last ? NO_UIDS : expanded ? takeUnvisited(expanded, level.uids) : level.uids;
    await select(context, level, block.fields ?? [], { hasOutput, selfReferring, cascade, probing, probed, expanding });
    if (last) dropEdges(level);
    const edges = edgesOf(level);
    const next = new Level(unionAll(edges.map((edge) => edge.child.uids)));
    if (linked) for (const edge of edges) edge.child = next;
    if (probing) edgesByLevel.push(edges);
    if (!next.uids.length) break;
    if (hasOutput && !probing && depth >= task.limits.depth)
      throw limitError(task.limits, 'depth', '@recurse goes too deep');
    if (loop) task.countTraversal(LEVEL_COST);
    // A loop meets the same nodes at every level, and an answer that prints them multiplies them.
    if (loop && linked) context.countValues(next.uids.length * VALUES_PER_NODE);
    probed &&= edgesOf(probed)[0].child;
    level = next;
  }
  expanded?.recycle();
  for (const edges of edgesByLevel.reverse()) {
    for (const edge of edges) edge.lists = prune(edge.lists, edge.child, cascade ?? true, edge.field);
  }
}

/** Adds the nodes to the table, and returns those that were not in it yet. */
function takeUnvisited(table: UidTable, uids: Uids): Uids {
  const fresh = new UidBuffer(uids.length);
  for (let i = 0; i < uids.length; i++) if (table.add(uids[i])) fresh.push(uids[i]);
  return fresh.length === uids.length ? uids : fresh.toArray();
}

function edgesOf({ slots }: Level): EdgeSlot[] {
  return slots.filter((slot) => slot.kind === 'edge');
}

/** The last level has only values, so `@cascade` does not demand edges of it. */
function dropEdges({ slots }: Level): void {
  slots.splice(0, slots.length, ...slots.filter((slot) => slot.kind !== 'edge'));
}
