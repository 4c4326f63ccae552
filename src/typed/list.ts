// The queries that give nodes of one type: all of them, or the first.

import type { Mutable } from '../base/mutable.js';
import type { Data } from '../contract/service.js';
import type { Block, DataQuery } from '../dql/tree.js';
import { optionsOf, type Input } from './input.js';
import type { Model } from './model.js';
import { applyBounds, applyOrder, sortKeysOf, type SortKey } from './order.js';
import type { TypedQuery } from './protocol.js';
import { and, chooseRoot, QueryBuilder, typeOf, type Condition } from './query-builder.js';
import { lowerSearch } from './search.js';
import { lowerSelect } from './select.js';
import type { Decoder, SelectionLevel } from './selection-level.js';
import { lowerTarget, lowerWhere } from './where.js';

const QUERY_OPTIONS = ['where', 'search', 'order', 'first', 'offset', 'select'];

/** A root block while it is being lowered. Each kind of query has its own `name`, so equal trees decode alike. */
export interface RootBlock {
  readonly builder: QueryBuilder;
  readonly model: Model;
  readonly name: string;
  readonly condition: Condition;
  readonly keys: SortKey[];
}

export function typedQuery<Result>(
  { types }: QueryBuilder,
  tree: DataQuery,
  decode: (data: Data) => Result,
): TypedQuery<Result> {
  return { kind: 'typed-query', tree, types, decode };
}

export function nodesOf(data: Data, name: string): Data[] {
  return (data[name] ?? []) as Data[];
}

export function conditionOf(builder: QueryBuilder, model: Model, { where }: Input, at: string): Condition {
  return where === undefined ? undefined : lowerWhere(builder, model, where, `${at}.where`);
}

export function startList(model: Model, name: string, options: Input, at: string): RootBlock {
  const builder = new QueryBuilder();
  const keys = sortKeysOf(model, options.order, `${at}.order`);
  return { builder, model, name, keys, condition: conditionOf(builder, model, options, at) };
}

/** The root block, whose fields can still be added to, and the reader of its nodes. */
export function lowerList(
  list: RootBlock,
  options: Input,
  at: string,
): [Block & Pick<SelectionLevel, 'fields'>, Decoder] {
  const { builder, model, name, condition, keys } = list;
  const block: Mutable<Block> & Pick<SelectionLevel, 'fields'> = { name, fields: [] };
  const searches = options.search !== undefined;
  if (searches) block.filter = and([condition, typeOf(model)]);
  else Object.assign(block, chooseRoot(model, condition));
  const { filter = typeOf(model) } = block;
  applyBounds(block, options, at);
  if (searches) {
    const isBounded = options.first !== undefined && !keys.length;
    const wanted = isBounded ? (block.first ?? 1) + (block.offset ?? 0) : undefined;
    block.func = lowerSearch(builder, model, options.search, filter, `${at}.search`, wanted);
  }
  applyOrder(builder, block, keys, model, condition);
  const score = searches ? () => (block.as = builder.variable()) : undefined;
  return [block, lowerSelect({ builder, model, fields: block.fields, score }, options.select, `${at}.select`)];
}

export function listQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.query`;
  const options = optionsOf(input, QUERY_OPTIONS, at);
  const list = startList(model, 'nodes', options, at);
  const [block, read] = lowerList(list, options, at);
  return typedQuery(list.builder, list.builder.finish(block), (data) => nodesOf(data, 'nodes').map(read));
}

export function firstQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.first`;
  const options = optionsOf(input, ['where', 'search', 'order', 'select'], at);
  return single(startList(model, 'node', options, at), options, at);
}

export function getQuery(model: Model, target: unknown, input: unknown): TypedQuery {
  const at = `${model.name}.get`;
  const builder = new QueryBuilder(true);
  const condition = lowerTarget(builder, model, target, at);
  builder.strict = false;
  return single({ builder, model, name: 'node', condition, keys: [] }, optionsOf(input, ['select'], at), at);
}

function single(list: RootBlock, options: Input, at: string): TypedQuery {
  const [block, read] = lowerList(list, { ...options, first: 1 }, at);
  return typedQuery(list.builder, list.builder.finish(block), (data) => nodesOf(data, 'node').map(read)[0] ?? null);
}
