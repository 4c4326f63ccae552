// Answers a typed query as the engine would. Dgraph filters and selects, and what it would get wrong is done here.

import { GraphError, messageOf } from '../../base/errors.js';
import type { Mutable } from '../../base/mutable.js';
import { checkExpectedTypes } from '../../contract/expected-types.js';
import type { Data, PredicateTypes } from '../../contract/service.js';
import { amongUids } from '../../dql/calls.js';
import type { Block, DataQuery, Field, PredicateField, Selection } from '../../dql/tree.js';
import { refusalOf } from '../refusals.js';
import type { ServerSchema } from '../schema-cache.js';
import type { ServerView } from '../view.js';
import { nodesIn, type Mended } from './answers.js';
import { ask } from './ask.js';
import { schemaFor } from './check-readable.js';
import { findPage } from './find-page.js';
import { NodeOrder } from './order.js';
import { OwnTests } from './own-tests.js';
import { bigfloatMender, groupsOf } from './totals.js';

export async function answerTyped(view: ServerView, query: DataQuery, types: PredicateTypes): Promise<Data> {
  const schema = await schemaFor(view, query);
  checkExpectedTypes(schema, types);
  return answerBlocks(view, schema, query.blocks);
}

export async function answerBlocks(view: ServerView, schema: ServerSchema, given: readonly Block[]): Promise<Data> {
  try {
    const blocks = await new OwnTests(view, schema).applyTo(given);
    const mender = new Mender(schema, blocks);
    const outputs: Mended<Block>[] = [];
    for (const block of blocks.filter(({ name }) => name !== 'var')) {
      const { type: _type, filter: _filter, cursor, first, offset, ...rest } = block;
      // A list in the order of its uids is one that Dgraph pages well.
      const isPaged = block.order ? (cursor ?? first ?? offset) : cursor?.before;
      if (!isPaged || !isSortedHere(block)) outputs.push(mender.block(block));
      else outputs.push(mender.block({ ...rest, func: amongUids(await findPage(view, schema, block, blocks)) }));
    }
    const nodes = outputs.flatMap(({ node, helpers = [] }) => [node, ...helpers]);
    const data = nodes.length ? await ask(view, nodes, blocks) : {};
    for (const { mend } of outputs) mend?.(data);
    return data;
  } catch (error) {
    if (!refusalOf(error, 'missingIndex')) throw error;
    throw new GraphError('missing-index', messageOf(error), { cause: (error as GraphError).cause });
  }
}

/** A variable, or a directive that reshapes the answer, depends on the server's own order and page. */
function isSortedHere({ as, order, cascade, normalize, recurse, distinct, spread }: Partial<Block>): boolean {
  return !(as ?? cascade ?? normalize ?? recurse ?? distinct ?? spread) && !order?.some(({ kind }) => kind === 'val');
}

class Mender {
  constructor(
    private readonly schema: ServerSchema,
    private readonly blocks: readonly Block[],
  ) {}

  block(block: Block): Mended<Block> {
    if (block.groupBy) return groupsOf(block, this.schema);
    const order = block.order && isSortedHere(block) ? NodeOrder.byKeys(block.order, this.schema) : undefined;
    return this.list(block, block.name, order);
  }

  private field(field: Field): Mended<Field> {
    if (field.kind !== 'predicate' || !field.fields) {
      return { node: field, mend: bigfloatMender(field, this.schema, this.blocks) };
    }
    const { facets, order, offset, alias, predicate } = field;
    const byFacets = typeof facets === 'object' && facets.some((facet) => facet.order);
    if (byFacets && order) {
      throw new GraphError('invalid-query', `${predicate} is sorted both by a predicate and by a facet. Keep one.`);
    }
    // After an offset, Dgraph gives each edge the facets of an earlier one.
    if (!(byFacets || order || (facets && offset)) || !isSortedHere(field as Selection)) {
      return this.list(field, alias ?? predicate, undefined);
    }
    const unsorted = byFacets ? { ...field, facets: facets.map(({ order: _order, ...facet }) => facet) } : field;
    const nodeOrder = byFacets ? NodeOrder.byFacets(field) : NodeOrder.byKeys(order ?? [], this.schema);
    return this.list(unsorted, alias ?? predicate, nodeOrder);
  }

  /** Given an order, it asks for the whole list, and sorts and cuts that. */
  private list<Node extends Block | PredicateField>(given: Node, key: string, order?: NodeOrder): Mended<Node> {
    const inner = (given.fields ?? []).map((field) => this.field(field));
    const menders = inner.flatMap(({ mend }) => mend ?? []);
    if (!order && !menders.length) return { node: given };
    const node: Mutable<Node> = { ...given, fields: [...inner.map((field) => field.node), ...(order?.fields ?? [])] };
    if (order) for (const member of ['order', 'first', 'offset'] as const) delete node[member];
    const { first = Infinity, offset = 0 } = given;
    const mend = (holder: Data) => {
      let nodes = nodesIn(holder[key]);
      if (order) holder[key] = nodes = order.sort(nodes).slice(offset, offset + first);
      for (const each of nodes) for (const mendField of menders) mendField(each);
    };
    return { node, mend };
  }
}
