// @groupby

import { limitError } from '../base/limits.js';
import type { AggregateField, CountUidField, Field, GroupKey, Selection } from '../dql/tree.js';
import type { IndexGroup } from '../indexes/sorted/contract.js';
import { indexOf, type Uids } from '../posting/uids.js';
import { compareValues, valueKey } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { invalidQuery, type QueryContext } from './context.js';
import { columnOf, type KeyColumn } from './group-columns.js';
import type { Group } from './level.js';
import type { AdjacencyLists } from './lists.js';
import { aggregate, aggregateKey } from './math/aggregate.js';
import { refuseRepeats } from './output/keys.js';
import { countableKey, groupsAmong, selectsOnlyCounts } from './planner/aggregates.js';
import { predicateLabel } from './predicates.js';

interface Bucket {
  readonly keys: readonly Value[];
  readonly rows: number[];
}

interface Measure {
  readonly key: string;
  readonly as: string | undefined;
  of(rows: readonly number[]): Value | undefined;
}

/** The groups of each list. `nodes` are the nodes of all the lists. */
export async function groupLists(
  context: QueryContext,
  lists: AdjacencyLists,
  nodes: Uids,
  { groupBy: keys = [], fields = [] }: Selection,
): Promise<Group[][]> {
  const step = context.tracer?.begin(keys, 'groupby', nodes.length);
  const countable = lists.starts.length === 2 && selectsOnlyCounts(fields) && countableKey(context, keys);
  const counts = countable && (await groupsAmong(context, keys, nodes, countable));
  if (counts) {
    step?.end(counts.length);
    return [countedGroups(counts, { groupBy: keys, fields })];
  }
  const columns: KeyColumn[] = [];
  for (const key of keys) columns.push(await columnOf(context, key, nodes));
  const order = keys.some(({ period }) => period) ? byKeys : bySizeThenKeys;
  const measures: Measure[] = [];
  for (const field of fields) measures.push(await measureOf(context, measurable(field), nodes));
  const names = keys.map((key) => key.alias ?? predicateLabel(key));
  refuseRepeats([...names, ...measures.map(({ key }) => key)]);

  const grouper = new Grouper(context, columns);
  const groups: Group[][] = [];
  for (let row = 0; row + 1 < lists.starts.length; row++) {
    const members = lists.uids.subarray(lists.starts[row], lists.starts[row + 1]).map((uid) => indexOf(nodes, uid));
    const buckets = await grouper.bucketsOf(members);
    groups.push(await context.map(buckets.sort(order), (bucket) => describe(bucket, names, measures)));
  }
  if (measures.some(({ as }) => as !== undefined)) {
    checkKeyedByNode(context, keys);
    defineVariables(context, await new Grouper(context, columns).bucketsOf(nodes.keys()), measures);
  }
  step?.end(grouper.made);
  return groups;
}

/** The groups of one key, of which only counts are selected. The nodes without a value are in none. */
export function countedGroups(counts: readonly IndexGroup[], { groupBy: [key] = [], fields = [] }: Selection): Group[] {
  const name = key.alias ?? predicateLabel(key);
  const aliases = fields.map((field) => measurable(field).alias ?? 'count');
  refuseRepeats([name, ...aliases]);
  const groups = counts.flatMap(({ value, count }) => (value ? [{ value, count }] : []));
  groups.sort((a, b) => a.count - b.count || compareValues(a.value, b.value));
  return groups.map(({ value, count }) => [
    [name, value],
    ...aliases.map((alias) => [alias, { type: 'int', value: count }] as const),
  ]);
}

class Grouper {
  /** The number of groups so far. */
  made = 0;

  constructor(
    private readonly context: QueryContext,
    private readonly columns: readonly KeyColumn[],
  ) {}

  /** A node is in one bucket for each combination of its keys' values. */
  async bucketsOf(rows: Iterable<number>): Promise<Bucket[]> {
    const { context, columns } = this;
    const buckets = new Map<string | number, Bucket>();
    for (const row of rows) {
      const combinations = columns.reduce((product, column) => product * column[row].length, 1);
      if (combinations > context.task.limits.resultSize) throw this.tooMany();
      context.task.countTraversal(combinations);
      for (let n = 0; n < combinations; n++) {
        this.add(buckets, row, n);
        if (context.shouldYield(1)) await context.task.yield();
      }
    }
    return [...buckets.values()];
  }

  private add(buckets: Map<string | number, Bucket>, row: number, combination: number): void {
    const keys = this.columns.map((column) => {
      const values = column[row];
      const value = values[combination % values.length];
      combination = Math.floor(combination / values.length);
      return value;
    });
    const [key] = keys;
    const id = keys.length !== 1 ? JSON.stringify(keys.map(valueKey)) : key.type === 'uid' ? key.value : valueKey(key);
    if (buckets.get(id)?.rows.push(row)) return;
    if (++this.made > this.context.task.limits.resultSize) throw this.tooMany();
    buckets.set(id, { keys, rows: [row] });
  }

  private tooMany(): Error {
    return limitError(this.context.task.limits, 'resultSize', '@groupby makes too many groups');
  }
}

function measurable(field: Field): CountUidField | AggregateField {
  if (field.kind === 'countUid' || field.kind === 'aggregate') return field;
  throw invalidQuery('Under @groupby, only count(uid) and aggregates such as max(age) can be selected.');
}

async function measureOf(context: QueryContext, field: CountUidField | AggregateField, nodes: Uids): Promise<Measure> {
  const { as } = field;
  if (field.kind === 'countUid') {
    return { key: field.alias ?? 'count', as, of: (rows) => ({ type: 'int', value: rows.length }) };
  }
  if (field.of.kind === 'val') throw invalidQuery(`Under @groupby, ${field.name}() takes a predicate, not val().`);
  const column = await columnOf(context, field.of, nodes);
  const collate = context.graph.predicate(field.of.predicate)?.collate;
  const valuesOf = (rows: readonly number[]) => rows.flatMap((row) => column[row]);
  return {
    key: aggregateKey(field),
    as,
    of: (rows) => aggregate(field.name, valuesOf(rows), context.task.parts, collate),
  };
}

function bySizeThenKeys(a: Bucket, b: Bucket): number {
  return a.rows.length - b.rows.length || byKeys(a, b);
}

function byKeys(a: Bucket, b: Bucket): number {
  let order = 0;
  for (let i = 0; !order && i < a.keys.length; i++) order = compareValues(a.keys[i], b.keys[i]);
  return order;
}

function describe({ keys, rows }: Bucket, names: readonly string[], measures: readonly Measure[]): Group {
  const entries = keys.map((value, i) => [names[i], value] as const);
  for (const measure of measures) {
    const value = measure.of(rows);
    if (value) entries.push([measure.key, value]);
  }
  return entries;
}

function checkKeyedByNode({ graph }: QueryContext, keys: readonly GroupKey[]): void {
  if (keys.length === 1 && (graph.predicate(keys[0].predicate)?.type ?? 'uid') === 'uid') return;
  throw invalidQuery('A variable under @groupby maps nodes to values, so it needs a single key that is an edge.');
}

function defineVariables({ variables }: QueryContext, buckets: Bucket[], measures: readonly Measure[]): void {
  buckets.sort((a, b) => compareValues(a.keys[0], b.keys[0]));
  for (const measure of measures) {
    if (measure.as === undefined) continue;
    const uids: number[] = [];
    const values: Value[] = [];
    for (const { keys, rows } of buckets) {
      const value = measure.of(rows);
      if (value && keys[0].type === 'uid' && uids.push(keys[0].value)) values.push(value);
    }
    variables.define(measure.as, { uids: new Uint32Array(uids), values });
  }
}
