// `count` and `aggregate`: the queries that summarise the nodes of one type.

import type { Data } from '../contract/service.js';
import { AGGREGATES, PERIOD_UNITS } from '../dql/signatures.js';
import type { Block, Field, Period } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { aggregated } from './computed.js';
import { fail, isObject, itemsOf, objectOf, optionsOf, textOf } from './input.js';
import { memberOf, type Member, type Model } from './model.js';
import { fromOutput } from './outputs.js';
import type { TypedQuery } from './protocol.js';
import { nodesWhere, predicateArgument, QueryBuilder } from './query-builder.js';
import { aliasOf } from './select.js';
import { conditionOf } from './where.js';

/** One key of the result. */
interface Column {
  readonly key: string;
  readonly alias: string;
  readonly read: (output: unknown) => unknown;
  /** Absent for the count. */
  readonly of?: { readonly name: (typeof AGGREGATES)[number]; readonly member: Member };
}

/** One entry of `by`. */
interface Grouping {
  /** Its key in a row of the result. */
  readonly key: string;
  readonly member: Member;
  readonly period?: Period;
}

export function countQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.count`;
  const builder = new QueryBuilder();
  const nodes = nodesWhere(model, conditionOf(builder, model, optionsOf(input, ['where'], at), at));
  const block: Block = { name: 'total', ...nodes, fields: [{ kind: 'countUid' }] };
  return new BuiltQuery(builder, [block], (data) => nodesOf(data, 'total')[0]?.count ?? 0);
}

export function aggregateQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.aggregate`;
  const options = optionsOf(input, ['where', 'by', 'select'], at);
  const builder = new QueryBuilder();
  const block = { name: 'each', ...nodesWhere(model, conditionOf(builder, model, options, at)) };
  const columns = Object.entries(objectOf(options.select, `${at}.select`)).map(([key, value], i): Column => {
    const here = `${at}.select.${key}`;
    const alias = aliasOf(key, i);
    if (value === 'count') return { key, alias, read: (output) => output ?? 0 };
    const [name] = Object.keys(optionsOf(value, AGGREGATES, here)) as (typeof AGGREGATES)[number][];
    const { member, read } = aggregated(builder, model, name, (value as Data)[name], here);
    return { key, alias, read, of: { name, member } };
  });
  if (options.by === undefined) return whole(builder, block, columns);
  const keys = itemsOf(options.by).map((entry) => groupingOf(model, entry, `${at}.by`));
  const names = [...keys, ...columns].map(({ key }) => key);
  const repeated = keys.find(({ key, period }) => period && names.indexOf(key) < names.lastIndexOf(key));
  if (repeated) fail(`${at}.by`, `a row can have only one ${repeated.key}`);
  return grouped(builder, block, columns, keys);
}

/** A field's name, or a period of a datetime such as `{ month: 'created', timeZone }`. */
function groupingOf(model: Model, entry: unknown, at: string): Grouping {
  if (!isObject(entry)) {
    const member = memberOf(model, entry, at);
    return member.kind === 'json'
      ? fail(at, `${member.label} is JSON, and has no groups`)
      : { key: member.name, member };
  }
  const { timeZone = 'UTC' } = optionsOf(entry, [...PERIOD_UNITS, 'timeZone'], at);
  const [unit, ...others] = PERIOD_UNITS.filter((name) => entry[name] !== undefined);
  if (!unit || others.length) fail(at, `give one of ${PERIOD_UNITS.join(', ')}`);
  const member = memberOf(model, entry[unit], `${at}.${unit}`);
  if (member.kind !== 'datetime') fail(`${at}.${unit}`, `${member.label} is not a datetime`);
  return { key: unit, member, period: { unit, timeZone: textOf(timeZone, `${at}.timeZone`) } };
}

function rowOf(columns: readonly Column[], outputs: Data): Data {
  return Object.fromEntries(columns.map(({ key, alias, read }) => [key, read(outputs[alias])]));
}

function whole(builder: QueryBuilder, block: Block, columns: readonly Column[]): TypedQuery {
  const variables = new Map<Member, string>();
  const totals: Field[] = [];
  for (const { alias, of } of columns) {
    if (!of) continue;
    const variable = variables.get(of.member) ?? builder.variable();
    variables.set(of.member, variable);
    totals.push({ kind: 'aggregate', name: of.name, of: { kind: 'val', variable }, alias });
  }
  const values = [...variables].map(([member, as]) => ({ ...predicateArgument(member), as }));
  const counts = columns.filter(({ of }) => !of).map(({ alias }): Field => ({ kind: 'countUid', alias }));
  if (counts.length) builder.blocks.push({ ...block, fields: counts });
  if (totals.length) builder.blocks.push({ ...block, name: 'var', fields: values }, { name: 'totals', fields: totals });
  // Each count and each aggregate comes as an object of its own.
  return new BuiltQuery(builder, [], (data) =>
    rowOf(columns, Object.assign({}, ...nodesOf(data, 'each'), ...nodesOf(data, 'totals'))),
  );
}

function grouped(builder: QueryBuilder, block: Block, columns: readonly Column[], by: readonly Grouping[]): TypedQuery {
  const keys = by.map(({ key, member }, i): Column => {
    builder.expectType(member);
    return { key, alias: `_by${i}`, read: (output) => fromOutput(member, output) };
  });
  const groupBy = by.map(({ member, period }, i) => {
    const { kind: _, ...predicate } = predicateArgument(member);
    return { ...predicate, alias: keys[i].alias, ...(period && { period }) };
  });
  const fields = columns.map(({ alias, of }): Field =>
    of ? { kind: 'aggregate', name: of.name, of: predicateArgument(of.member), alias } : { kind: 'countUid', alias },
  );
  return new BuiltQuery(builder, [{ ...block, groupBy, fields }], (data) =>
    nodesOf(nodesOf(data, 'each')[0] ?? {}, '@groupby').map((group) => rowOf([...keys, ...columns], group)),
  );
}
