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
  // Each related node is read once, however many lead to it.
  const targets = hop && targetsOf(lists);
  const beyond = hop && (await columnOf(context, { ...key, via }, targets));
  const { starts, uids } = lists;
  const column: (readonly Value[])[] = [];
  for (let row = 0; row < nodes.length; row++) {
    const values: Value[] = [];
    for (let edge = starts[row]; edge < starts[row + 1]; edge++) {
      if (!hop) values.push({ type: 'uid', value: uids[edge] });
      else for (const value of beyond[indexOf(targets, uids[edge])]) values.push(value);
    }
    if (hop) context.task.countTraversal(values.length);
    const mayRepeat = hop && starts[row + 1] - starts[row] > 1;
    column.push(mayRepeat ? [...new Map(values.map((value) => [valueKey(value), value])).values()] : values);
    if (context.shouldYield(values.length + 1)) await context.task.yield();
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
