// A block that starts from a function.

import type { Block, Call } from '../dql/tree.js';
import type { Mentions } from '../dql/variable-refs.js';
import type { Hits } from '../indexes/contract.js';
import { UidBuffer } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { prune } from './cascade.js';
import type { Context } from './context.js';
import { groupLists } from './group.js';
import { Level, type Branch, type Scope } from './level.js';
import { page, pageEnd, singleList, targetsOf, type Lists } from './lists.js';
import { recurse } from './recurse.js';
import { RootFinder, scoresOf } from './roots.js';
import { refersToItself, steeringVariables } from './schedule.js';
import { cascading, select } from './select.js';

export function prints({ name }: Block): boolean {
  return name !== 'var' && name !== 'shortest';
}

export async function runBlock(context: Context, block: Block, func: Call, mentions: Mentions): Promise<Branch> {
  const cascade = block.groupBy ? undefined : block.cascade;
  const scope: Scope = { prints: prints(block), selfReferring: refersToItself(mentions), cascade };
  context.steering = scope.selfReferring ? steeringVariables(block) : undefined;
  const wanted = pageEnd(block);
  const { list, hits } = await new RootFinder(context, block, func, cascade ? Infinity : wanted).find();
  if (!cascade) return visit(context, block, page(list, block), hits, scope);
  const visitRoots = (roots: Lists, pass: Scope) => visit(context, block, roots, hits, pass);
  // When each root stays or goes on its own merits, they can be tried a few at a time until the page is full.
  const piecemeal = !scope.selfReferring && !block.recurse && list.uids.length > wanted * 4;
  const undo = context.variables.mark(mentions.defines);
  const roots = piecemeal ? await firstSurvivors(list, wanted, scope, visitRoots) : list;
  undo();
  return cascading(context, roots, block, scope, visitRoots);
}

async function visit(context: Context, block: Block, lists: Lists, hits: Hits | undefined, scope: Scope) {
  const child = new Level(targetsOf(lists));
  const { uids } = child;
  const ranking = (child.ranking = lists.reordered ? lists.uids : undefined);
  if (block.as !== undefined) {
    const values = hits && Array.from(scoresOf(hits, uids), (value): Value => ({ type: 'float', value }));
    context.variables.define(block.as, { uids, values, ranking, level: child });
  }
  if (block.groupBy) return { lists, child, groups: await groupLists(context, lists, uids, block) };
  if (block.recurse) await recurse(context, child, block, scope);
  else if (block.fields) await select(context, child, block.fields, scope);
  return { lists, child, groups: undefined };
}

async function firstSurvivors(
  { uids, reordered }: Lists,
  wanted: number,
  scope: Scope,
  visitRoots: (roots: Lists, scope: Scope) => Promise<Branch>,
): Promise<Lists> {
  const survivors = new UidBuffer();
  for (let from = 0, size = wanted * 2; from < uids.length && survivors.length < wanted; from += size, size *= 4) {
    const some = singleList(uids.subarray(from, from + size), reordered);
    const { child } = await visitRoots(some, { ...scope, probing: true });
    const kept = prune(some, child, scope.cascade ?? true, {}).uids;
    survivors.append(kept, 0, Math.min(kept.length, wanted - survivors.length));
  }
  return singleList(survivors.toArray(), reordered);
}
