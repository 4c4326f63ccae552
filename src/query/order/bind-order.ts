// Looks up the sort keys of a block or an edge, and refuses those that have no order.

import { blame } from '../../dql/blame.js';
import type { Hop } from '../../dql/question-tree.js';
import type { Block, ComputedOrder, CountOrder, OrderKey, ValueOrder } from '../../dql/tree.js';
import type { Predicate } from '../../graph/catalog.js';
import { indexOf, type Uids } from '../../posting/uids.js';
import { collationKey, comparatorOf, localeOrder } from '../../values/collation.js';
import { compareValues, isOrdered } from '../../values/compare.js';
import { fromText } from '../../values/convert.js';
import type { Value, ValueType } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { aggregateEdges } from '../edge-aggregates.js';
import { hopLists } from '../hops.js';
import type { Cells } from '../level.js';
import { lengthAt, targetsOf } from '../lists.js';
import { countsOf } from '../match/counts.js';
import { langsOf, predicateLabel, resolvePredicate } from '../predicates.js';
import { asValues, computeCall } from '../scalars.js';
import { storedValues } from '../stored-values.js';
import { BY_UID, Ordering, type SortColumn } from './ordering.js';

type ValueKey = Extract<OrderKey, { kind: 'predicate' | 'value' }> & Pick<ValueOrder, 'via' | 'locale'>;

/** `type` is that of the values, for reading a cursor's text. */
type TypedColumn = SortColumn & { readonly type: ValueType };

export function bindOrder(context: QueryContext, { order, cursor }: Pick<Block, 'order' | 'cursor'>): Ordering {
  if (!order && !cursor) return BY_UID;
  const columns = (order ?? []).map((key) => {
    try {
      if (key.kind === 'val') return variableColumn(context, key);
      if (key.kind === 'computed') return computedColumn(context, key);
      return key.kind === 'count' ? countColumn(context, key) : valueColumn(context, key);
    } catch (error) {
      throw blame(error, { node: key });
    }
  });
  if (!cursor) return new Ordering(columns, undefined);
  const values = (cursor.values ?? []).map((text, i) => (text === null ? undefined : fromText(text, columns[i].type)));
  return new Ordering(columns, { values, uid: Number(cursor.uid), before: cursor.before === true });
}

/** The column of a predicate in its own order. */
export function predicateColumn(context: QueryContext, predicate: Predicate, descending = false): TypedColumn {
  return {
    label: predicate.name,
    type: predicate.type,
    descending,
    predicate,
    dropsMissing: false,
    cells: (uids) => storedValues(context, predicate, undefined, uids),
    prepare: predicate.collate && asCollationKey,
    compare: predicate.collate ? compareKeys : compareValues,
  };
}

function valueColumn(context: QueryContext, key: ValueKey): TypedColumn {
  const predicate = sortablePredicate(context, key);
  const own = predicateColumn(context, predicate, key.descending);
  const { via = [], lang, locale = lang === '.' ? undefined : lang } = key;
  if (!via.length && (lang ?? locale) === undefined) return own;
  return {
    ...own,
    ...(locale !== undefined && { prepare: undefined, compare: localeOrder(locale) }),
    label: [...via, key].map(predicateLabel).join(' > '),
    predicate: undefined,
    cells: (uids) =>
      valuesAlong(context, via, uids, async (ends) => storedValues(context, predicate, langsOf(key), ends)),
  };
}

function sortablePredicate({ graph }: QueryContext, key: ValueKey): Predicate {
  const predicate = resolvePredicate(graph, key);
  if (
    predicate &&
    !predicate.list &&
    (isOrdered(predicate.type) || (key.kind === 'value' && predicate.type === 'bool'))
  ) {
    return predicate;
  }
  const refuse = (reason: string) => invalidQuery(`Cannot sort by ${key.predicate}: ${reason}`);
  if (!predicate) throw refuse(`there is no such predicate. For a variable, write val(${key.predicate}).`);
  if (predicate.list) throw refuse('it is a list. Sort by a predicate with one value, or by a variable.');
  throw refuse(`type ${predicate.type} has no order. Use a number, text or a datetime.`);
}

/** For each node, the value of the node that the hops lead to. Each related node is read once. */
async function valuesAlong(
  context: QueryContext,
  [hop, ...rest]: readonly Hop[],
  uids: Uids,
  read: (ends: Uids) => Promise<Cells>,
): Promise<Cells> {
  if (!hop) return read(uids);
  const lists = await hopLists(context, hop, uids);
  const targets = targetsOf(lists);
  const cells = await valuesAlong(context, rest, targets, read);
  return Array.from(uids, (_, row) =>
    lengthAt(lists, row) ? cells[indexOf(targets, lists.uids[lists.starts[row]])] : undefined,
  );
}

function countColumn(context: QueryContext, key: CountOrder): TypedColumn {
  return {
    label: `count(${predicateLabel(key)})`,
    type: 'int',
    descending: key.descending === true,
    predicate: undefined,
    dropsMissing: false,
    cells: async (uids) => Array.from(await countsOf(context, key, uids), (value): Value => ({ type: 'int', value })),
    prepare: undefined,
    compare: compareValues,
  };
}

function computedColumn(context: QueryContext, { field, descending }: ComputedOrder): TypedColumn {
  if (field.kind === 'val') return variableColumn(context, { ...field, descending });
  const source = field.kind !== 'call' && field.of?.kind === 'predicate' && context.graph.predicate(field.of.predicate);
  return {
    label: field.alias ?? field.name,
    type: source && field.name !== 'avg' ? source.type : 'float',
    descending: descending === true,
    predicate: undefined,
    dropsMissing: false,
    cells: async (uids) =>
      field.kind === 'call'
        ? asValues(await computeCall(context, field, { uids }, []), field.name)
        : aggregateEdges(context, field, uids),
    prepare: undefined,
    compare: comparatorOf(source || {}),
  };
}

function variableColumn(
  { variables }: QueryContext,
  { variable, descending }: OrderKey & { kind: 'val' },
): TypedColumn {
  const { values } = variables.valued(variable);
  const unordered = values.find((value) => !isOrdered(value.type));
  if (unordered) throw invalidQuery(`Cannot sort by val(${variable}): type ${unordered.type} has no order.`);
  return {
    label: `val(${variable})`,
    type: values.at(0)?.type ?? 'string',
    descending: descending === true,
    predicate: undefined,
    dropsMissing: true,
    cells: (uids) => variables.cells(variable, uids),
    prepare: undefined,
    compare: compareValues,
  };
}

function asCollationKey(value: Value): Value {
  return value.type === 'string' ? { type: 'string', value: collationKey(value.value) } : value;
}

function compareKeys(a: Value, b: Value): number {
  return a.value < b.value ? -1 : a.value > b.value ? 1 : 0;
}
