// Finds the nodes in one page of an order, without reading the keys of all the nodes where an index can help.

import type { Uid } from '../../contract/service.js';
import { and, call, literal, not, or, type Condition } from '../../dql/calls.js';
import type { Block } from '../../dql/tree.js';
import { compareValues } from '../../values/compare.js';
import { toText } from '../../values/convert.js';
import type { ServerSchema } from '../schema-cache.js';
import type { ServerView } from '../view.js';
import { nodesIn, storedValue } from './answers.js';
import { ask } from './ask.js';
import { NodeOrder, sortedUid } from './order.js';
import { OwnTests } from './own-tests.js';

/** The indexes that Dgraph can scan in order. */
const SORTABLE = ['exact', 'int', 'float', 'year', 'month', 'day', 'hour'];

/** `others` are the blocks of the query, which define the variables of the block's filter. */
export async function findPage(view: ServerView, schema: ServerSchema, block: Block, others: readonly Block[]) {
  const { type, func, filter, order = [], cursor, first = Infinity, offset = 0 } = block;
  const read = async (condition: Condition, rest: Partial<Block>) => {
    const tested = await new OwnTests(view, schema).applyTo({ filter: condition });
    const all = and([filter, tested.filter]);
    const nodes = { name: 'nodes', ...(func ? { func } : { type }), ...(all && { filter: all }), ...rest };
    return nodesIn((await ask(view, [nodes], others)).nodes);
  };

  /** A range of the first key that holds the whole page. Dgraph's own order only suggests where it ends. */
  async function rangeOfPage(): Promise<Condition> {
    const [key] = order;
    if (key?.kind !== 'predicate' || key.lang) return undefined;
    const { predicate } = key;
    const declared = schema.predicate(predicate);
    const isIndexed = !declared?.collate && declared?.indexes?.some(({ name }) => SORTABLE.includes(name));
    if (!isIndexed || view.written.rootsFor(predicate, schema).length) return undefined;
    const subject = { kind: 'predicate', predicate } as const;
    const [has, start] = [call('has', subject), cursor?.values?.[0]];
    if (start === null) return cursor?.before ? undefined : not(has);
    const descending = Boolean(key.descending) !== Boolean(cursor?.before);
    const [beyond, from, upTo] = descending ? ['lt', 'le', 'ge'] : ['gt', 'ge', 'le'];
    const fromStart = (name: string) => (start === undefined ? has : call(name, subject, literal(start)));
    const wanted = offset + first;
    const probe = {
      order: [{ ...subject, ...(descending && { descending }) }],
      fields: [{ ...subject, alias: 'key' }],
    };
    const found = wanted < Infinity ? await read(fromStart(beyond), { ...probe, first: wanted }) : [];
    if (found.length < wanted) return cursor?.before ? fromStart(from) : cursor && or([fromStart(from), not(has)]);
    const values = found.map((node) => storedValue(node.key, declared?.type)).sort(compareValues);
    const end = values[descending ? 0 : values.length - 1];
    const bounds = start === undefined ? [] : [literal(start), literal(toText(end))];
    if (!bounds.length) return call(upTo, subject, literal(toText(end)));
    return call('between', subject, ...(descending ? bounds.reverse() : bounds));
  }

  const nodeOrder = NodeOrder.byKeys(order, schema);
  const candidates = await read(await rangeOfPage(), { fields: nodeOrder.fields });
  const uids: Uid[] = nodeOrder.sort(candidates, cursor).map(sortedUid);
  return cursor?.before ? uids.slice(Math.max(0, uids.length - first)) : uids.slice(offset, offset + first);
}
