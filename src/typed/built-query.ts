// What every method that builds a typed query returns.

import { toPlain } from '../base/plain.js';
import type { Data, PredicateTypes } from '../contract/service.js';
import { lowerQuery } from '../dql/lower.js';
import type { Block, DataQuery } from '../dql/tree.js';
import type { PagedQuery, SharedDecoder } from './protocol.js';
import type { QueryBuilder } from './query-builder.js';
import type { Decoder } from './selection-level.js';

const loweredTrees = /* @__PURE__ */ new WeakMap<object, DataQuery>();

/** `tree` is an own member, so that a copy made by spreading has it too. One descriptor keeps all queries one shape. */
const TREE: PropertyDescriptor & ThisType<BuiltQuery<unknown>> = {
  enumerable: true,
  configurable: true,
  get() {
    let tree = loweredTrees.get(this);
    // The caller gets a copy, since queries share their nodes.
    if (!tree) loweredTrees.set(this, (tree = toPlain(lowerQuery(this.intent()), 'query')));
    return tree;
  },
};

export class BuiltQuery<Result> implements PagedQuery<Result> {
  readonly kind = 'typed-query';
  readonly types: PredicateTypes;
  readonly resultKeys: string;
  declare readonly tree: DataQuery;
  private readonly meant: DataQuery;

  /** `blocks` follow those that the builder has collected. */
  constructor(
    builder: QueryBuilder,
    blocks: readonly Block[],
    readonly decode: SharedDecoder<Result>,
    readonly withPages?: PagedQuery<Result>['withPages'],
  ) {
    this.meant = builder.finish(blocks);
    this.types = builder.types;
    this.resultKeys = builder.resultKeys;
    Object.defineProperty(this, 'tree', TREE);
  }

  /** The query with the nodes that say what was meant. Nobody may change it. */
  intent(): DataQuery {
    return this.meant;
  }
}

/** The nodes of a block in an answer. */
export function nodesOf(data: Data, name: string): Data[] {
  return (data[name] ?? []) as Data[];
}

const sharedRows = /* @__PURE__ */ new WeakMap<Decoder, WeakMap<Data, unknown>>();

/** Decodes a list. A node that a live query's shared answer has kept is not decoded again. */
export function decodeRows(nodes: readonly Data[], read: Decoder, use: 'shared' | undefined): unknown[] {
  if (use !== 'shared') return nodes.map(read);
  const rows = sharedRows.get(read) ?? new WeakMap<Data, unknown>();
  sharedRows.set(read, rows);
  return nodes.map((node) => rows.get(node) ?? rows.set(node, read(node)).get(node));
}
