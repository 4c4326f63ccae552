// A block that selects only counts, in all or by group. Where an index has them, its nodes are never listed.

import type { Block } from '../dql/tree.js';
import { countedGroups, groupLists } from './group.js';
import { pageOfGroups } from './group-page.js';
import { singleList } from './lists.js';
import { ConstantMatcher } from './match/sets.js';
import type { AnswerWriter } from './output/answer-writer.js';
import { refuseRepeats } from './output/keys.js';
import { countableKey, countNodes, groupsInIndex } from './planner/aggregates.js';
import { findNodes } from './planner/find-nodes.js';
import { bindStart, rankedHits, requestFor } from './planner/roots.js';

/** The block's objects in the answer. Undefined if it has no groups. */
export async function answerCounts(writer: AnswerWriter, block: Block): Promise<object[] | undefined> {
  const { context } = writer;
  const start = bindStart(context, block);
  // The hits of a ranking are counted as they are, without being sorted.
  const hits = start.best && (await rankedHits(context, block, start, Infinity));
  const found = hits && new ConstantMatcher(context, undefined, 'the hits', hits);
  const request = await requestFor(context, found ? { name: block.name } : block, found ?? start, Infinity);
  if (!block.groupBy) {
    const keys = (block.fields ?? []).map((field) => ('alias' in field && field.alias) || 'count');
    refuseRepeats(keys);
    const count = await countNodes(context, request);
    return keys.map((key) => writer.member(key, count));
  }
  const key = countableKey(context, block.groupBy);
  const counts = key && (await groupsInIndex(context, request, key));
  let groups = counts && countedGroups(counts, block);
  if (!groups) {
    const uids = await findNodes(context, request);
    [groups] = await groupLists(context, singleList(uids), uids, block);
  }
  const page = await pageOfGroups(context, block, groups);
  return page.length ? [writer.groups(page)] : undefined;
}
