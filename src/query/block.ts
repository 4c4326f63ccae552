// Runs a block that has root nodes: finds them, and selects its fields on them.

import type { Block } from '../dql/tree.js';
import { variableRefsOf } from '../dql/variable-refs.js';
import type { Hits } from '../indexes/contract.js';
import { UidBuffer } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { prune } from './cascade.js';
import type { QueryContext } from './context.js';
import { groupLists } from './group.js';
import { pageOfGroups } from './group-page.js';
import { Level, type Branch, type SelectionState } from './level.js';
import { applyPaging, pageEnd, singleList, targetsOf, type AdjacencyLists } from './lists.js';
import { findRoots, scoresOf, type Roots } from './planner/roots.js';
import { recurse } from './recurse.js';
import { controlVariablesOf, refersToItself } from './schedule.js';
import { cascading, select } from './select.js';

export function hasOutput({ name }: Block): boolean {
  return name !== 'var' && name !== 'shortest';
}

/** `found` is the block's roots, if the caller has them already. */
export async function runBlock(context: QueryContext, block: Block, found?: Roots): Promise<Branch> {
  const refs = variableRefsOf(block);
  const cascade = block.groupBy ? undefined : block.cascade;
  const state: SelectionState = { hasOutput: hasOutput(block), selfReferring: refersToItself(refs), cascade };
  context.controlVariables = state.selfReferring ? controlVariablesOf(block) : undefined;
  const wanted = pageEnd(block);
  const { list, hits } = found ?? (await findRoots(context, block, cascade ? Infinity : wanted));
  if (!cascade) return visit(context, block, applyPaging(list, block), hits, state);
  const visitRoots = (roots: AdjacencyLists, pass: SelectionState) => visit(context, block, roots, hits, pass);
  // If @cascade can judge each root alone, the roots are tried in batches until the page is full.
  const incremental = !state.selfReferring && !block.recurse && list.uids.length > wanted * 4;
  const undo = context.variables.mark(refs.defines);
  const roots = incremental ? await firstSurvivors(list, wanted, state, visitRoots) : list;
  undo();
  return cascading(context, roots, block, state, visitRoots);
}

async function visit(
  context: QueryContext,
  block: Block,
  lists: AdjacencyLists,
  hits: Hits | undefined,
  state: SelectionState,
) {
  const child = new Level(targetsOf(lists));
  const { uids } = child;
  const ranking = (child.ranking = lists.reordered ? lists.uids : undefined);
  if (block.as !== undefined) {
    const values = hits && Array.from(scoresOf(hits, uids), (value): Value => ({ type: 'float', value }));
    context.variables.define(block.as, { uids, values, ranking, level: child });
  }
  if (block.groupBy) {
    const [groups] = await groupLists(context, lists, uids, block);
    return { lists, child, groups: [await pageOfGroups(context, block, groups)] };
  }
  if (block.recurse) await recurse(context, child, block, state);
  else if (block.fields) await select(context, child, block.fields, state);
  return { lists, child, groups: undefined };
}

async function firstSurvivors(
  { uids, reordered }: AdjacencyLists,
  wanted: number,
  state: SelectionState,
  visitRoots: (roots: AdjacencyLists, state: SelectionState) => Promise<Branch>,
): Promise<AdjacencyLists> {
  const survivors = new UidBuffer();
  for (let from = 0, size = wanted * 2; from < uids.length && survivors.length < wanted; from += size, size *= 4) {
    const some = singleList(uids.subarray(from, from + size), reordered);
    const { child } = await visitRoots(some, { ...state, probing: true });
    const kept = prune(some, child, state.cascade ?? true, {}).uids;
    survivors.append(kept, 0, Math.min(kept.length, wanted - survivors.length));
  }
  return singleList(survivors.toArray(), reordered);
}
