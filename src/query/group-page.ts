// Sorts and pages the groups of a block, as if each were a node whose uid is its position.

import type { AggregateField, Block, GroupPage } from '../dql/tree.js';
import { indexOf, toUids } from '../posting/uids.js';
import { comparatorOf } from '../values/collation.js';
import type { QueryContext } from './context.js';
import type { Cells, Group } from './level.js';
import { singleList } from './lists.js';
import { NO_SUM } from './math/aggregate.js';
import { bindOrder } from './order/bind-order.js';
import { Ordering, type SortColumn } from './order/ordering.js';
import { sortByColumns } from './order/sort.js';

type GroupOrder = NonNullable<GroupPage['order']>[number];

/** The groups that the block answers with. This also defines the variables that hold their nodes. */
export async function pageOfGroups(
  context: QueryContext,
  block: Block,
  all: readonly Group[],
): Promise<readonly Group[]> {
  if (!block.groups) return all;
  const { order, first = Infinity, offset = 0, nodes = [] } = block.groups;
  let groups = all;
  if (order && first) {
    const ties = (block.groupBy ?? []).map(({ alias = '' }) => ({ alias }));
    const columns = [...order, ...ties].map((key) => sortColumn(context, block, key, all));
    const rows = singleList(Uint32Array.from(all.keys()));
    const { uids } = await sortByColumns(context, rows, new Ordering(columns, undefined), offset + first);
    groups = Array.from(uids, (row) => all[row]);
  }
  groups = groups.slice(offset, offset + first);
  for (const { alias, as } of nodes) context.variables.define(as, { uids: toUids(nodesAt(groups, alias)) });
  return groups;
}

function sortColumn(context: QueryContext, block: Block, key: GroupOrder, groups: readonly Group[]): SortColumn {
  const { alias, of, descending = false } = key;
  if (of) {
    const [column] = bindOrder(context, { order: [of] }).columns;
    const keys = nodesAt(groups, alias);
    const nodes = toUids(keys);
    const cells = async () => {
      const values = await column.cells(nodes);
      return keys.map((uid) => values[indexOf(nodes, uid)]);
    };
    return { ...column, descending, cells };
  }
  const total = block.fields?.find((field) => field.kind === 'aggregate' && field.alias === alias) as
    AggregateField | undefined;
  const source = total?.of ?? block.groupBy?.find((by) => by.alias === alias);
  const predicate = source && 'predicate' in source ? context.graph.predicate(source.predicate) : undefined;
  return {
    label: alias,
    descending,
    predicate: undefined,
    dropsMissing: false,
    cells: () => cellsAt(groups, alias).map((cell) => cell ?? (total?.name === 'sum' ? NO_SUM : undefined)),
    prepare: undefined,
    compare: comparatorOf(predicate ?? {}),
  };
}

function cellsAt(groups: readonly Group[], alias: string): Cells {
  return groups.map((group) => group.find(([key]) => key === alias)?.[1]);
}

/** No node has the uid 0, which stands for a key that is a value. */
function nodesAt(groups: readonly Group[], alias: string): number[] {
  return cellsAt(groups, alias).map((cell) => (cell?.type === 'uid' ? cell.value : 0));
}
