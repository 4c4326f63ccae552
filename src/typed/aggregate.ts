// `count` and `aggregate`: the queries that summarise the nodes of one type.

import type { Data } from '../contract/service.js';
import { AGGREGATES } from '../dql/signatures.js';
import type { Block, Field } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { aggregated } from './computed.js';
import { itemsOf, objectOf, optionsOf } from './input.js';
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
  const keys = itemsOf(options.by).map((name) => memberOf(model, name, `${at}.by`));
  return grouped(builder, block, columns, keys);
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

function grouped(builder: QueryBuilder, block: Block, columns: readonly Column[], members: Member[]): TypedQuery {
  const keys = members.map((member, i): Column => {
    builder.expectType(member);
    return { key: member.name, alias: `_by${i}`, read: (output) => fromOutput(member, output) };
  });
  const groupBy = members.map((member, i) => {
    const { kind: _, ...predicate } = predicateArgument(member);
    return { ...predicate, alias: keys[i].alias };
  });
  const fields = columns.map(({ alias, of }): Field =>
    of ? { kind: 'aggregate', name: of.name, of: predicateArgument(of.member), alias } : { kind: 'countUid', alias },
  );
  return new BuiltQuery(builder, [{ ...block, groupBy, fields }], (data) =>
    nodesOf(nodesOf(data, 'each')[0] ?? {}, '@groupby').map((group) => rowOf([...keys, ...columns], group)),
  );
}
