// `aggregate` with `by`: a row for each group.

import type { Mutable } from '../base/mutable.js';
import type { Data } from '../contract/service.js';
import { inVariables } from '../dql/calls.js';
import { PERIOD_UNITS } from '../dql/signatures.js';
import type { Block, Field, GroupPage, Period } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { followPath, type FieldPath } from './field-paths.js';
import {
  arrayOf,
  countOf,
  expected,
  fail,
  isObject,
  itemsOf,
  objectOf,
  optionsOf,
  textOf,
  type Input,
} from './input.js';
import type { Model } from './model.js';
import { orderEntryOf, sortKeyOf } from './order.js';
import { fromOutput } from './outputs.js';
import type { TypedQuery } from './protocol.js';
import { predicateArgument, type QueryBuilder } from './query-builder.js';
import { groupKeyOf } from './search.js';
import { lowerSelect } from './select.js';
import { rowOf, totalsOf, type RowColumn } from './totals.js';

export const GROUP_OPTIONS = ['order', 'first', 'offset'];

/** One entry of `by`, which is a column too. */
interface Grouping extends FieldPath, RowColumn {
  readonly period?: Period;
}

/** `nodes` is the block of the nodes to group. */
export function groupsQuery(builder: QueryBuilder, model: Model, nodes: Block, options: Input, at: string): TypedQuery {
  const select = Object.entries(objectOf(options.select, `${at}.select`));
  const totals = totalsOf(
    builder,
    model,
    select.filter(([, value]) => !selectsNode(value)),
    at,
  );
  const keys = itemsOf(options.by).map((entry, i) => groupingOf(model, entry, `_by${i}`, `${at}.by`));
  const columns = [...keys, ...totals];
  const names = columns.map(({ key }) => key);
  const repeated = keys.find(({ key, period }) => period && names.indexOf(key) < names.lastIndexOf(key));
  if (repeated) fail(`${at}.by`, `a row can have only one ${repeated.key}`);

  const groupBy = keys.map(({ alias, period, ...path }) => ({
    ...groupKeyOf(builder, path, `${at}.by`),
    alias,
    ...(period && { period }),
  }));
  const fields = totals.map(({ alias, of }): Field =>
    of ? { kind: 'aggregate', name: of.name, of: predicateArgument(of.member), alias } : { kind: 'countUid', alias },
  );
  const groups = pageOf(builder, keys, totals, options, at);
  const keyNodes = select.flatMap(([key, value]) =>
    selectsNode(value) ? selectKeyNodes(builder, keys, key, value, `${at}.select.${key}`) : [],
  );
  if (keyNodes.length) groups.nodes = keyNodes.map(({ alias, as }) => ({ alias, as }));
  const block: Block = { ...nodes, groupBy, fields, ...(Object.keys(groups).length > 0 && { groups }) };
  return new BuiltQuery(builder, [block], (data) => {
    const all = [...columns, ...keyNodes.map(({ columnIn }) => columnIn(data))];
    return nodesOf(nodesOf(data, nodes.name)[0] ?? {}, '@groupby').map((group) => rowOf(all, group));
  });
}

function selectsNode(entry: unknown): entry is Input {
  return isObject(entry) && 'select' in entry;
}

/** A field's name or path, or a period of a datetime such as `{ month: 'created', timeZone }`. */
function groupingOf(model: Model, entry: unknown, alias: string, at: string): Grouping {
  const column = (key: string, path: FieldPath): Grouping => ({
    ...path,
    key,
    alias,
    read: (output) => fromOutput(path.member, output),
  });
  if (!isObject(entry)) return column(String(entry), followPath(model, entry, at));
  const { timeZone = 'UTC' } = optionsOf(entry, [...PERIOD_UNITS, 'timeZone'], at);
  const [unit, ...others] = PERIOD_UNITS.filter((name) => entry[name] !== undefined);
  if (!unit || others.length) fail(at, `give one of ${PERIOD_UNITS.join(', ')}`);
  const path = followPath(model, entry[unit], `${at}.${unit}`);
  if (path.member.kind !== 'datetime') fail(`${at}.${unit}`, `${path.member.label} is not a datetime`);
  return { ...column(unit, path), period: { unit, timeZone: textOf(timeZone, `${at}.timeZone`) } };
}

/** Another block selects the nodes that are the keys of the page's groups, and each row then looks its own up there. */
function selectKeyNodes(builder: QueryBuilder, keys: readonly Grouping[], key: string, entry: Input, at: string) {
  const { member, alias = '' } = keys.find((grouping) => grouping.key === key) ?? {};
  if (member?.kind !== 'edge') return fail(at, 'only an edge that is in by takes a select');
  const fields: Field[] = [];
  const read = lowerSelect(
    { builder, model: member.target, fields },
    optionsOf(entry, ['select'], at).select,
    `${at}.select`,
  );
  const [name, as] = [`nodes${alias}`, builder.variable()];
  builder.blocks.push({ name, func: inVariables(as), fields });
  const columnIn = (data: Data): RowColumn => {
    const byUid = new Map(nodesOf(data, name).map((node) => [node.uid ?? node._uid, node]));
    return { key, alias, read: (uid) => read(byUid.get(uid) as Data) };
  };
  return { alias, as, columnIn };
}

function pageOf(
  builder: QueryBuilder,
  keys: readonly Grouping[],
  totals: readonly RowColumn[],
  options: Input,
  at: string,
) {
  const page: Mutable<GroupPage> = {};
  if (options.first !== undefined) page.first = countOf(options.first, `${at}.first`);
  if (options.offset !== undefined) page.offset = countOf(options.offset, `${at}.offset`);
  const order = arrayOf(options.order ?? [], `${at}.order`).map((input, i) => {
    const here = `${at}.order[${i}]`;
    const { name, descending, collation } = orderEntryOf(input, here);
    const direction = descending && { descending };
    const columns = [...totals, ...keys];
    const column = columns.find(({ key }) => key === name);
    if (column)
      return collation === undefined ? { alias: column.alias, ...direction } : fail(here, `${name} takes no language`);
    const { key = '', member, alias = '' } = keys.findLast((grouping) => name.startsWith(`${grouping.key}.`)) ?? {};
    if (member?.kind !== 'edge') return expected(here, `one of ${columns.map((each) => each.key).join(', ')}`, name);
    const of = sortKeyOf(member.target, { name: name.slice(key.length + 1), descending: false, collation }, here);
    if (of.node.kind !== 'predicate' && of.node.kind !== 'value') return fail(here, `${of.member.label} is an edge`);
    builder.expectType(of.member);
    return { alias, of: { ...of.node, kind: 'value' as const }, ...direction };
  });
  if (order.length) page.order = order;
  return page;
}
