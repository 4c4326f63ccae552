// The operator that takes a page from a sorted index.

import type { IndexRange, ScanOrder } from '../../indexes/sorted/contract.js';
import { PAST_UIDS } from '../../posting/segment.js';
import { lowerBound, NO_UIDS, toUids, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { singleList } from '../lists.js';
import type { Ordering } from '../order/ordering.js';
import { keepBeyondCursor, sortByColumns } from '../order/sort.js';
import type { NodeRequest, ScanPlan } from './plan.js';
import type { NodeTests } from './node-tests.js';

/** A batch is taken between two chances to yield. */
const MAX_BATCH = 16_384;
/** A batch is this much larger than the estimate says, since a second batch costs more than a few spare nodes. */
const BATCH_MARGIN = 1.25;
/** Each batch is at most this many times all those before it, since few passing nodes say little about the rest. */
const MAX_GROWTH = 4;

/** The wanted nodes, in order. Undefined if the scan has given up, and the plan's fallback has to find them. */
export async function scanIndex(context: QueryContext, request: NodeRequest, plan: ScanPlan, tests: NodeTests) {
  const { source, ordering, wanted } = request;
  const { index, ranges, sortedKeys, freeField } = plan.access;
  const step = context.tracer?.begin(source, `order(${index.fields[freeField]})`);
  step?.note(index.name);
  const order = scanOrderOf(ordering, sortedKeys);
  let found: number[] = [];
  // Nodes from several ranges have to be merged, and the rest of the sort keys decide within a tie.
  let needsSort = order.wholeTies;
  for (const range of ranges) {
    const own = await scanRange(context, request, plan, tests, range, order);
    if (!own) return void step?.end(0);
    if (found.length && own.length) needsSort = true;
    found = found.length ? found.concat(own) : own;
  }
  if (!ranges.length) await tests.apply(NO_UIDS);
  step?.end(found.length);

  if (needsSort) {
    const operator = context.tracer?.operator(source, 'sort', ordering.describe(), Math.min(plan.rows, wanted));
    const { uids } = await sortByColumns(context, singleList(toUids(found)), ordering, wanted);
    operator?.add(uids.length);
    return uids;
  }
  if (found.length > wanted) found.length = wanted;
  // The index has done the sorting, and `explain` says so.
  const sort = context.tracer?.begin(ordering, 'sort', found.length);
  sort?.note(index.name);
  sort?.end(found.length);
  return new Uint32Array(order.backward ? found.reverse() : found);
}

function scanOrderOf({ columns, cursor }: Ordering, sortedKeys: number): ScanOrder {
  const wholeTies = sortedKeys < columns.length || undefined;
  const descending = (wholeTies ? columns.slice(0, sortedKeys) : columns).map((column) => column.descending);
  if (!cursor) return { descending, backward: undefined, after: undefined, wholeTies };
  const { values, before } = cursor;
  // With further sort keys, the scan starts with the cursor's whole tie. Before a cursor, its own node is included.
  const uid = wholeTies ? (before ? PAST_UIDS : 0) : cursor.uid + Number(before);
  return { descending, backward: before || undefined, after: { values: values.slice(0, sortedKeys), uid }, wholeTies };
}

/** At least the first `wanted` nodes of one range that pass, in the scan's order. */
async function scanRange(
  context: QueryContext,
  { ordering, wanted, after }: NodeRequest,
  { access, rows, budget, fallback }: ScanPlan,
  tests: NodeTests,
  range: IndexRange,
  order: ScanOrder,
): Promise<number[] | undefined> {
  const scan = access.index.scan(range, order);
  const testsCursor = order.wholeTies && ordering.cursor;
  const takesAll = !tests.length && after < 0 && !testsCursor;
  let found: number[] = [];
  let size = takesAll ? wanted : Math.min((rows / access.ranges.length) * BATCH_MARGIN, wanted * MAX_GROWTH ** 2);
  for (let walked = 0; ;) {
    size = Math.min(Math.ceil(Math.max(size, 1)), MAX_BATCH);
    const batch = await scan.next(size);
    walked += batch.length;
    if (takesAll) {
      tests.count(batch.length);
      found = found.length ? found.concat(batch) : batch;
    } else {
      let candidates = toUids(batch);
      if (after >= 0) candidates = candidates.subarray(lowerBound(candidates, after + 1));
      let passed = await tests.apply(candidates);
      if (testsCursor) passed = await keepBeyondCursor(passed, ordering);
      appendPassed(found, batch, passed);
    }
    if (found.length >= wanted) return found;
    // The nodes without a value come last, and a single-field index does not list them.
    if (batch.length < size)
      return access.index.type !== undefined || range.present || order.backward ? found : undefined;
    const stillNeeded = ((wanted - found.length) * walked) / found.length;
    if (tests.examined + (fallback ? 0 : stillNeeded) > budget) return undefined;
    size = Math.min(stillNeeded * BATCH_MARGIN + 1, walked * MAX_GROWTH);
    if (context.shouldYield(batch.length)) await context.task.yield();
  }
}

function appendPassed(found: number[], batch: readonly number[], passed: Uids): void {
  if (!passed.length) return;
  const kept = passed.length < batch.length ? new Set(passed) : undefined;
  for (let i = 0; i < batch.length; i++) if (!kept || kept.has(batch[i])) found.push(batch[i]);
}
