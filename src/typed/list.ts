// The queries that give nodes of one type: all of them, or the first.

import type { Mutable } from '../base/mutable.js';
import type { Data } from '../contract/service.js';
import type { Block, DataQuery } from '../dql/tree.js';
import { optionsOf, type Input } from './input.js';
import type { Model } from './model.js';
import { applyBounds, applyOrder, sortKeysOf, type SortKey } from './order.js';
import type { TypedQuery } from './protocol.js';
import { and, Draft, rooted, typeOf, type Condition } from './query-builder.js';
import { lowerSearch } from './search.js';
import { lowerSelect, type Level, type Reader } from './select.js';
import { lowerTarget, lowerWhere } from './where.js';

const QUERY_OPTIONS = ['where', 'search', 'order', 'first', 'offset', 'select'];

/** A root block while it is being lowered. Each kind of query has its own `name`, so equal trees decode alike. */
export interface List {
  readonly draft: Draft;
  readonly model: Model;
  readonly name: string;
  readonly condition: Condition;
  readonly keys: SortKey[];
}

export function typedQuery<Result>(
  { types }: Draft,
  tree: DataQuery,
  decode: (data: Data) => Result,
): TypedQuery<Result> {
  return { kind: 'typed-query', tree, types, decode };
}

export function nodesOf(data: Data, name: string): Data[] {
  return (data[name] ?? []) as Data[];
}

export function conditionOf(draft: Draft, model: Model, { where }: Input, at: string): Condition {
  return where === undefined ? undefined : lowerWhere(draft, model, where, `${at}.where`);
}

export function startList(model: Model, name: string, options: Input, at: string): List {
  const draft = new Draft();
  const keys = sortKeysOf(model, options.order, `${at}.order`);
  return { draft, model, name, keys, condition: conditionOf(draft, model, options, at) };
}

/** The root block, whose fields can still be added to, and the reader of its nodes. */
export function lowerList(list: List, options: Input, at: string): [Block & Pick<Level, 'fields'>, Reader] {
  const { draft, model, name, condition, keys } = list;
  const block: Mutable<Block> & Pick<Level, 'fields'> = { name, fields: [] };
  const searches = options.search !== undefined;
  if (searches) block.filter = and([condition, typeOf(model)]);
  else Object.assign(block, rooted(model, condition));
  const { filter = typeOf(model) } = block;
  applyBounds(block, options, at);
  if (searches) {
    const isBounded = options.first !== undefined && !keys.length;
    const wanted = isBounded ? (block.first ?? 1) + (block.offset ?? 0) : undefined;
    block.func = lowerSearch(draft, model, options.search, filter, `${at}.search`, wanted);
  }
  applyOrder(draft, block, keys, model, condition);
  const score = searches ? () => (block.as = draft.variable()) : undefined;
  return [block, lowerSelect({ draft, model, fields: block.fields, score }, options.select, `${at}.select`)];
}

export function query(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.query`;
  const options = optionsOf(input, QUERY_OPTIONS, at);
  const list = startList(model, 'nodes', options, at);
  const [block, read] = lowerList(list, options, at);
  return typedQuery(list.draft, list.draft.finish(block), (data) => nodesOf(data, 'nodes').map(read));
}

export function first(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.first`;
  const options = optionsOf(input, ['where', 'search', 'order', 'select'], at);
  return single(startList(model, 'node', options, at), options, at);
}

export function get(model: Model, target: unknown, input: unknown): TypedQuery {
  const at = `${model.name}.get`;
  const draft = new Draft(true);
  const condition = lowerTarget(draft, model, target, at);
  draft.strict = false;
  return single({ draft, model, name: 'node', condition, keys: [] }, optionsOf(input, ['select'], at), at);
}

function single(list: List, options: Input, at: string): TypedQuery {
  const [block, read] = lowerList(list, { ...options, first: 1 }, at);
  return typedQuery(list.draft, list.draft.finish(block), (data) => nodesOf(data, 'node').map(read)[0] ?? null);
}
