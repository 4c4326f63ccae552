// The queries that sum up the nodes of one type.

import type { Data } from '../contract/service.js';
import { AGGREGATES } from '../dql/signatures.js';
import type { Block, Field } from '../dql/tree.js';
import { aggregated } from './computed.js';
import { itemsOf, objectOf, optionsOf } from './input.js';
import { conditionOf, nodesOf, typedQuery } from './list.js';
import { memberOf, type Member, type Model } from './model.js';
import { fromOutput } from './outputs.js';
import type { TypedQuery } from './protocol.js';
import { Draft, predicateOf, rooted } from './query-builder.js';
import { aliasOf } from './select.js';

/** One key of the result. */
interface Column {
  readonly key: string;
  readonly alias: string;
  readonly read: (output: unknown) => unknown;
  /** Absent for the count. */
  readonly of?: { readonly name: (typeof AGGREGATES)[number]; readonly member: Member };
}

export function count(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.count`;
  const draft = new Draft();
  const root = rooted(model, conditionOf(draft, model, optionsOf(input, ['where'], at), at));
  const tree = draft.finish({ name: 'total', ...root, fields: [{ kind: 'countUid' }] });
  return typedQuery(draft, tree, (data) => nodesOf(data, 'total')[0]?.count ?? 0);
}

export function aggregate(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.aggregate`;
  const options = optionsOf(input, ['where', 'by', 'select'], at);
  const draft = new Draft();
  const block = { name: 'each', ...rooted(model, conditionOf(draft, model, options, at)) };
  const columns = Object.entries(objectOf(options.select, `${at}.select`)).map(([key, value], i): Column => {
    const here = `${at}.select.${key}`;
    const alias = aliasOf(key, i);
    if (value === 'count') return { key, alias, read: (output) => output ?? 0 };
    const [name] = Object.keys(optionsOf(value, AGGREGATES, here)) as (typeof AGGREGATES)[number][];
    const { member, read } = aggregated(draft, model, name, (value as Data)[name], here);
    return { key, alias, read, of: { name, member } };
  });
  if (options.by === undefined) return whole(draft, block, columns);
  const keys = itemsOf(options.by).map((name) => memberOf(model, name, `${at}.by`));
  return grouped(draft, block, columns, keys);
}

function rowOf(columns: readonly Column[], outputs: Data): Data {
  return Object.fromEntries(columns.map(({ key, alias, read }) => [key, read(outputs[alias])]));
}

function whole(draft: Draft, block: Block, columns: readonly Column[]): TypedQuery {
  const variables = new Map<Member, string>();
  const totals: Field[] = [];
  for (const { alias, of } of columns) {
    if (!of) continue;
    const variable = variables.get(of.member) ?? draft.variable();
    variables.set(of.member, variable);
    totals.push({ kind: 'aggregate', name: of.name, of: { kind: 'val', variable }, alias });
  }
  const values = [...variables].map(([member, as]) => ({ ...predicateOf(member), as }));
  const counts = columns.filter(({ of }) => !of).map(({ alias }): Field => ({ kind: 'countUid', alias }));
  if (counts.length) draft.blocks.push({ ...block, fields: counts });
  if (totals.length) draft.blocks.push({ ...block, name: 'var', fields: values }, { name: 'totals', fields: totals });
  // Each count and each aggregate comes as an object of its own.
  return typedQuery(draft, draft.finish(), (data) =>
    rowOf(columns, Object.assign({}, ...nodesOf(data, 'each'), ...nodesOf(data, 'totals'))),
  );
}

function grouped(draft: Draft, block: Block, columns: readonly Column[], members: Member[]): TypedQuery {
  const keys = members.map((member, i): Column => {
    draft.expectType(member);
    return { key: member.name, alias: `_by${i}`, read: (output) => fromOutput(member, output) };
  });
  const groupBy = members.map((member, i) => {
    const { kind: _, ...predicate } = predicateOf(member);
    return { ...predicate, alias: keys[i].alias };
  });
  const fields = columns.map(({ alias, of }): Field =>
    of ? { kind: 'aggregate', name: of.name, of: predicateOf(of.member), alias } : { kind: 'countUid', alias },
  );
  return typedQuery(draft, draft.finish({ ...block, groupBy, fields }), (data) =>
    nodesOf(nodesOf(data, 'each')[0] ?? {}, '@groupby').map((group) => rowOf([...keys, ...columns], group)),
  );
}
