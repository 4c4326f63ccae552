// Counts, counts by group, minimums and maximums that need not visit every node.

import type { Block, DataQuery, Field, GroupKey, OrderKey } from '../../dql/tree.js';
import { variableRefsOf } from '../../dql/variable-refs.js';
import type { Predicate } from '../../graph/catalog.js';
import type { IndexGroup } from '../../indexes/sorted/contract.js';
import { toUids, unionAll, type Uids } from '../../posting/uids.js';
import { isOrdered } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { singleList } from '../lists.js';
import { predicateColumn } from '../order/bind-order.js';
import { Ordering } from '../order/ordering.js';
import { storedLists } from '../stored-edges.js';
import { choosePlan } from './choose.js';
import { findNodes } from './find-nodes.js';
import { describeAccess, indexAccesses, sizeOf } from './index-access.js';
import type { NodeRequest } from './plan.js';
import { bindStart, requestFor, type Roots } from './roots.js';
import { isOnlyOfType } from './typed-columns.js';

/** Counting one group of an index costs about as much as reading the values of this many nodes. */
const NODES_PER_GROUP = 16;
/** A whole index is counted against a set of nodes only if it is at most this many times larger. */
const MAX_INDEX_RATIO = 32;

/** True if a block's answer depends only on how many nodes it has, in all or in each group. */
export function onlyCounts(block: Block): boolean {
  return takesAllNodes(block) && selectsOnlyCounts(block.fields);
}

export function selectsOnlyCounts(fields: readonly Field[] | undefined): boolean {
  return fields !== undefined && fields.every((field) => field.kind === 'countUid' && field.as === undefined);
}

function takesAllNodes({
  as,
  order,
  first,
  offset,
  after,
  cursor,
  distinct,
  cascade,
  recurse,
  normalize,
}: Block): boolean {
  return (
    (as ?? order ?? first ?? offset ?? after ?? cursor ?? distinct ?? cascade ?? recurse ?? normalize) === undefined
  );
}

export async function countNodes(context: QueryContext, request: NodeRequest): Promise<number> {
  const plan = await choosePlan(context, request);
  const count = plan.kind === 'gather' && !plan.tests.length ? await plan.lead.count?.() : undefined;
  if (count === undefined || plan.kind !== 'gather') return (await findNodes(context, request, plan)).length;
  context.tracer?.operator(request.source, 'count', plan.lead.describe(), plan.rows).add(count);
  return count;
}

/** The predicate of a lone group key, if each node has at most one value of it that an index keeps as it is. */
export function countableKey({ graph }: QueryContext, keys: readonly GroupKey[]): Predicate | undefined {
  const predicate =
    keys.length === 1 &&
    !(keys[0].reverse ?? keys[0].langs ?? keys[0].through ?? keys[0].via) &&
    graph.predicate(keys[0].predicate);
  if (!predicate || predicate.list || predicate.collate) return undefined;
  return /^(string|int|bool|uid)$/.test(predicate.type) ? predicate : undefined;
}

/** The counts from an index that covers the whole filter and has the key next. Undefined if there is none. */
export async function groupsInIndex(context: QueryContext, request: NodeRequest, key: Predicate) {
  // An index that has the key next would also give an order by it.
  const ordering = new Ordering([predicateColumn(context, key)], undefined);
  for (const access of await indexAccesses(context, { ...request, ordering })) {
    const { index, ranges, covered, sortedKeys } = access;
    if (!sortedKeys || ranges.length !== 1) continue;
    const [left, ...others] = request.conjuncts.filter((conjunct) => !covered.includes(conjunct));
    if (others.length || (left && !(await isOnlyOfType(context, key, index, left)))) continue;
    const size = await sizeOf(access);
    const groups = await index.groups(ranges[0], { max: NODES_PER_GROUP + size / NODES_PER_GROUP });
    if (groups)
      context.tracer
        ?.operator(request.source, 'group', describeAccess(access), undefined, index.name)
        .add(groups.length);
    return groups;
  }
  return undefined;
}

/** The counts of some nodes by a key, without decoding a value for each. Undefined if that would be no quicker. */
export async function groupsAmong(context: QueryContext, source: object, nodes: Uids, key: Predicate) {
  const { graph } = context;
  if (key.type === 'uid') return countsByTarget((await storedLists(context, graph.edges(key), nodes)).uids);
  const index = graph.sortedIndex(key);
  const max = Math.floor(nodes.length / NODES_PER_GROUP);
  if (!index || !max || graph.column(key).size > nodes.length * MAX_INDEX_RATIO) return undefined;
  const groups = await index.groups({}, { within: nodes, max });
  if (groups) context.tracer?.operator(source, 'group', key.name, undefined, index.name).add(groups.length);
  return groups;
}

function countsByTarget(targets: Uint32Array): IndexGroup[] {
  const counts = new Map<number, number>();
  for (const uid of targets) counts.set(uid, (counts.get(uid) ?? 0) + 1);
  return Array.from(counts, ([value, count]) => ({ value: { type: 'uid', value }, count }));
}

/**
 * For a `var` block whose variables feed only `min` and `max` over the whole variable: the orders whose first nodes
 * hold those extremes. Undefined for any other block, and if an extreme has no index to come from.
 */
export function extremeOrders({ graph }: QueryContext, { blocks }: DataQuery, block: Block): OrderKey[] | undefined {
  if (block.name !== 'var' || !block.fields || block.groupBy || !takesAllNodes(block)) return undefined;
  const orders: OrderKey[] = [];
  for (const field of block.fields) {
    if (field.kind !== 'predicate' || field.as === undefined || Object.keys(field).length > 3) return undefined;
    const predicate = graph.predicate(field.predicate);
    if (!predicate || predicate.list || predicate.collate || !isOrdered(predicate.type)) return undefined;
    const extremes = extremesOf(blocks, field.as);
    if (!extremes || !graph.sortedIndex(predicate)) return undefined;
    if (extremes.includes('min')) orders.push({ kind: 'predicate', predicate: predicate.name });
    if (extremes.includes('max')) orders.push({ kind: 'predicate', predicate: predicate.name, descending: true });
  }
  return orders;
}

/** The aggregates that read a variable. Undefined if anything but `min` and `max` of the whole variable reads it. */
function extremesOf(blocks: readonly Block[], variable: string): string[] | undefined {
  const names: string[] = [];
  for (const block of blocks) {
    const isSummary = (block.func ?? block.type ?? block.shortest ?? block.question) === undefined;
    for (const node of isSummary ? (block.fields ?? []) : [block]) {
      if (!variableRefsOf(node).uses.includes(variable)) continue;
      if (!('kind' in node) || node.kind !== 'aggregate' || (node.name !== 'min' && node.name !== 'max'))
        return undefined;
      names.push(node.name);
    }
  }
  return names;
}

/** The first node of a block under each of the orders. */
export async function findExtremes(
  context: QueryContext,
  block: Block,
  orders: readonly OrderKey[],
): Promise<Roots | undefined> {
  const start = bindStart(context, block);
  if (start.best) return undefined;
  const firsts: Uids[] = [];
  for (const key of orders) {
    const request = await requestFor(context, { ...block, order: [key] }, start, 1);
    firsts.push(toUids((await findNodes(context, request)).subarray(0, 1)));
  }
  return { list: singleList(unionAll(firsts)) };
}
