// The queries that give nodes of one type: all of them, or the first.

import type { Mutable } from '../base/mutable.js';
import type { Condition } from '../dql/calls.js';
import type { Block } from '../dql/tree.js';
import { BuiltQuery, nodesOf, decodeRows } from './built-query.js';
import { optionsOf, type Input } from './input.js';
import type { Model } from './model.js';
import { applyBounds, applyOrder, sortKeysOf, type SortKey } from './order.js';
import type { TypedQuery } from './protocol.js';
import { QueryBuilder } from './query-builder.js';
import { CHOOSING_OPTIONS, nodesChosen, reachOf } from './search.js';
import { rootSelectionOf, type RootSelection } from './select.js';
import { withDepths } from './traversal.js';
import { conditionOf, lowerTarget } from './where.js';

const QUERY_OPTIONS = [...CHOOSING_OPTIONS, 'order', 'first', 'offset', 'select'];
const FIRST_OPTIONS = ['where', 'search', 'spread', 'order', 'select'];
const GET_OPTIONS = ['select'];

/** The root block of a query for nodes, while it is being built. */
export class ListBuilder {
  readonly builder = new QueryBuilder();
  readonly block: Mutable<Block>;
  readonly selection: RootSelection;
  readonly keys: readonly SortKey[];

  /** Each kind of query has its own `name`, so that equal trees decode alike. */
  constructor(
    private readonly model: Model,
    name: string,
    private readonly options: Input,
    private readonly at: string,
  ) {
    this.selection = rootSelectionOf(model, options.select, options.search !== undefined, at);
    this.builder.include(this.selection.builder);
    this.keys = sortKeysOf(this.builder, model, options, at, undefined, this.selection.depth);
    this.block = { name, fields: this.selection.fields };
  }

  /** Completes the block, with the nodes that meet the condition and lie within the bounds. */
  choose(condition: Condition, first: unknown, offset?: unknown): void {
    const { builder, model, block, keys, options, at } = this;
    const { depth } = this.selection;
    if (depth !== undefined) condition = withDepths(builder, condition, depth, `${at}.select.$depth`);
    const wanted = options.search === undefined ? undefined : reachOf({ first, offset, order: keys }, at);
    Object.assign(block, nodesChosen(builder, model, options, condition, at, wanted));
    if (this.selection.score !== undefined) block.as = this.selection.score;
    applyBounds(block, first, offset, at);
    applyOrder(builder, block, keys);
  }

  /** As `choose`, with the condition in the option `where`. */
  chooseWhere(first: unknown, offset?: unknown): void {
    this.choose(conditionOf(this.builder, this.model, this.options, this.at), first, offset);
  }
}

export function listQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.query`;
  const options = optionsOf(input, QUERY_OPTIONS, at);
  const list = new ListBuilder(model, 'nodes', options, at);
  list.chooseWhere(options.first, options.offset);
  return nodeList(list);
}

export function nodeList({ builder, block, selection: { read } }: ListBuilder): TypedQuery {
  return new BuiltQuery(builder, [block], (data, use) => decodeRows(nodesOf(data, block.name), read, use));
}

export function firstQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.first`;
  const list = new ListBuilder(model, 'node', optionsOf(input, FIRST_OPTIONS, at), at);
  list.chooseWhere(1);
  return oneNode(list);
}

export function getQuery(model: Model, target: unknown, input: unknown): TypedQuery {
  const at = `${model.name}.get`;
  const list = new ListBuilder(model, 'node', optionsOf(input, GET_OPTIONS, at), at);
  list.builder.strict = true;
  list.choose(lowerTarget(list.builder, model, target, at), 1);
  return oneNode(list);
}

function oneNode({ builder, block, selection: { read } }: ListBuilder): TypedQuery {
  return new BuiltQuery(builder, [block], (data) => {
    const nodes = nodesOf(data, 'node');
    return nodes.length ? read(nodes[0]) : null;
  });
}
