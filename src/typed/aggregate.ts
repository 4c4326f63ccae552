// `count` and `aggregate`: the queries that summarise the nodes of one type.

import type { Block, Field } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { GROUP_OPTIONS, groupsQuery } from './groups.js';
import { fail, objectOf, optionsOf, type Input } from './input.js';
import type { Member, Model } from './model.js';
import type { TypedQuery } from './protocol.js';
import { predicateArgument, QueryBuilder } from './query-builder.js';
import { CHOOSING_OPTIONS, nodesChosen } from './search.js';
import { rowOf, totalsOf, type RowColumn } from './totals.js';
import { conditionOf } from './where.js';

export function countQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.count`;
  const builder = new QueryBuilder();
  const nodes = summarised(builder, model, optionsOf(input, CHOOSING_OPTIONS, at), at);
  const block: Block = { name: 'total', ...nodes, fields: [{ kind: 'countUid' }] };
  return new BuiltQuery(builder, [block], (data) => nodesOf(data, 'total')[0]?.count ?? 0);
}

export function aggregateQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.aggregate`;
  const options = optionsOf(input, [...CHOOSING_OPTIONS, 'by', 'select', ...GROUP_OPTIONS], at);
  const builder = new QueryBuilder();
  const block = { name: 'each', ...summarised(builder, model, options, at) };
  if (options.by !== undefined) return groupsQuery(builder, model, block, options, at);
  for (const option of GROUP_OPTIONS)
    if (options[option] !== undefined) fail(`${at}.${option}`, 'it needs groups. Give by');
  return whole(builder, block, totalsOf(builder, model, Object.entries(objectOf(options.select, `${at}.select`)), at));
}

function summarised(builder: QueryBuilder, model: Model, options: Input, at: string) {
  return nodesChosen(builder, model, options, conditionOf(builder, model, options, at), at);
}

function whole(builder: QueryBuilder, block: Block, columns: readonly RowColumn[]): TypedQuery {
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
