import type { GroupKey, Period } from '../dql/tree.js';
import { indexOf, type Uids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import { fromMilliseconds } from '../values/input.js';
import { periodStarts } from '../values/periods.js';
import type { Value } from '../values/value.js';
import type { QueryContext } from './context.js';
import { hopLists } from './hops.js';
import { targetsOf } from './lists.js';
import { langsOf, resolvePredicate } from './predicates.js';
import { storedFacts } from './stored-values.js';

/** The different values of one key for each row of some nodes. Those of an edge are uids. */
export type KeyColumn = readonly (readonly Value[])[];

export async function columnOf(context: QueryContext, key: GroupKey, nodes: Uids): Promise<KeyColumn> {
  const [hop, ...via] = key.via ?? [];
  const predicate = resolvePredicate(context.graph, key);
  if (!hop && predicate?.type !== 'uid' && !key.through) {
    const facts = await storedFacts(context, predicate, langsOf(key), nodes);
    const column = await context.map(facts, (own) => own.map((fact) => fact.value));
    return key.period ? periodsOf(context, column, key.period) : column;
  }
  const lists = await hopLists(context, hop ?? key, nodes);
  const listAt = (row: number) => lists.uids.subarray(lists.starts[row], lists.starts[row + 1]);
  if (!hop) return Array.from(nodes, (_, row) => Array.from(listAt(row), (value): Value => ({ type: 'uid', value })));

  // Each related node is read once, however many lead to it.
  const targets = targetsOf(lists);
  const beyond = await columnOf(context, { ...key, via }, targets);
  const column: (readonly Value[])[] = [];
  for (let row = 0; row < nodes.length; row++) {
    const own = Array.from(listAt(row), (uid) => beyond[indexOf(targets, uid)]);
    const work = own.reduce((sum, values) => sum + values.length, 0);
    context.task.countTraversal(work);
    column.push(own.length === 1 ? own[0] : [...new Map(own.flat().map((value) => [valueKey(value), value])).values()]);
    if (context.shouldYield(work + 1)) await context.task.yield();
  }
  return column;
}

/** Each datetime as the start of its period. A node with several in one period counts once there. */
async function periodsOf(context: QueryContext, column: KeyColumn, { unit, timeZone }: Period): Promise<KeyColumn> {
  const startOf = periodStarts(unit, timeZone);
  return context.map(column, (values) => {
    const starts = values.flatMap((value) => (value.type === 'datetime' ? startOf(value.value.seconds * 1000) : []));
    return (starts.length > 1 ? [...new Set(starts)] : starts).map(fromMilliseconds);
  });
}
