// Runs the plan for a request.

import { andThen, type Awaitable } from '../../base/async.js';
import { lowerBound, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { singleList } from '../lists.js';
import { takeFirst, takeLast } from '../match/take-first.js';
import { sortByColumns } from '../order/sort.js';
import { suggestIndex } from './advice.js';
import { cheapestPlan, choosePlan } from './choose.js';
import { FEW_NODES } from './costs.js';
import { scanIndex } from './index-scan.js';
import type { GatherPlan, NodeRequest, Plan } from './plan.js';
import { NodeTests } from './node-tests.js';

/** The nodes of a request, in its order. Further nodes may follow the wanted ones, except on the way back from a cursor. */
export function findNodes(
  context: QueryContext,
  request: NodeRequest,
  chosen?: Awaitable<Plan>,
): Awaitable<Uint32Array> {
  const plan = chosen ?? choosePlan(context, request);
  if (plan instanceof Promise) return plan.then((own) => findNodes(context, request, own));
  const tests = new NodeTests(context, request, plan);
  let finding: Awaitable<Uint32Array | undefined>;
  if (plan.kind === 'scan') finding = scanIndex(context, request, plan, tests);
  else if (!request.ordering.columns.length) finding = gather(context, request, plan, tests);
  else finding = andThen(gather(context, request, plan, tests), (uids) => sorted(context, request, plan, uids));
  return andThen(finding, (uids) => {
    if (!uids)
      return findNodes(context, request, (plan.kind === 'scan' && plan.fallback) || cheapestPlan(context, request));
    if (!context.tracer) return uids;
    return suggestIndex(context, request, tests.examined, Math.min(uids.length, request.wanted)).then(() => uids);
  });
}

async function sorted(context: QueryContext, { source, ordering, wanted }: NodeRequest, plan: GatherPlan, nodes: Uids) {
  const expected = plan.passing ?? plan.rows;
  const operator = context.tracer?.operator(
    source,
    'sort',
    ordering.describe(),
    expected && Math.min(expected, wanted),
  );
  const { uids } = await sortByColumns(context, singleList(nodes), ordering, wanted);
  operator?.add(uids.length);
  return uids;
}

/** The nodes that pass, in uid order. Without sort keys it stops once the page is full. */
function gather(context: QueryContext, request: NodeRequest, plan: GatherPlan, tests: NodeTests): Awaitable<Uids> {
  const { ordering, wanted, after } = request;
  const { lead, rows = Infinity } = plan;
  const byUid = !ordering.columns.length;
  const cursor = byUid ? ordering.cursor : undefined;
  const from = cursor && !cursor.before ? cursor.uid : after;
  const stopsEarly = byUid && wanted < Infinity && !tests.comparesNodes;
  const pieces = stopsEarly && !cursor?.before && rows > FEW_NODES ? lead.scan?.(from, wanted) : undefined;
  if (pieces) return scanLead(context, request, lead.describe(), pieces, tests);

  const narrow = ({ uids }: { uids: Uids }): Awaitable<Uids> => {
    if (from >= 0) uids = uids.subarray(lowerBound(uids, from + 1));
    if (cursor?.before) return lastBefore(uids.subarray(0, lowerBound(uids, cursor.uid + 1)), wanted, tests);
    if (stopsEarly && tests.length && uids.length > wanted + FEW_NODES) return takeFirst([uids], wanted, tests.apply);
    return tests.apply(uids);
  };
  const hits = lead.find();
  return hits instanceof Promise ? hits.then(narrow) : narrow(hits);
}

async function scanLead(
  context: QueryContext,
  { source, wanted }: NodeRequest,
  label: string,
  pieces: AsyncIterable<Uids>,
  tests: NodeTests,
): Promise<Uids> {
  const step = context.tracer?.begin(source, `scan ${label}`);
  const uids = await takeFirst(pieces, wanted, tests.length ? tests.apply : undefined);
  step?.end(uids.length);
  return tests.length ? uids : tests.apply(uids);
}

async function lastBefore(uids: Uids, wanted: number, tests: NodeTests): Promise<Uids> {
  const passing = await (tests.comparesNodes ? tests.apply(uids) : takeLast(uids, wanted, tests.apply));
  return passing.subarray(Math.max(0, passing.length - wanted));
}
