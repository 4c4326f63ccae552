import { filled } from '../../graph/column.js';
import { indexOf } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import type { Cells, Level } from '../level.js';
import type { AdjacencyLists } from '../lists.js';
import { realign } from '../rows.js';
import { calculate } from './arithmetic.js';

/** A variable as `math` sees it on a level: carried down if it was defined above, and otherwise looked up by node. */
export async function operandCells(context: QueryContext, name: string, level: Level): Promise<Cells> {
  const { variables } = context;
  const { uids, values = [], level: origin } = variables.latest(name);
  const descent: { lists: AdjacencyLists; into: Level }[] = [];
  let top = level;
  for (; top !== origin && top.above; top = top.above.level) descent.unshift({ lists: top.above.lists, into: top });
  if (top !== origin) return variables.cells(name, level.uids);
  let cells: Cells = realign(values, uids, top.uids, undefined);
  for (const { lists, into } of descent) cells = await carryDown(context, cells, lists, into);
  return cells;
}

/** Each node receives the sum of the ints and floats of its parents. */
async function carryDown(
  context: QueryContext,
  cells: Cells,
  { starts, uids }: AdjacencyLists,
  child: Level,
): Promise<Cells> {
  const sums = filled<Value | undefined>(child.uids.length, undefined);
  await context.map(cells, (value, row) => {
    if (value?.type !== 'int' && value?.type !== 'float') return;
    for (let edge = starts[row]; edge < starts[row + 1]; edge++) {
      const at = indexOf(child.uids, uids[edge]);
      const sum = sums[at];
      sums[at] = sum ? calculate('+', sum, value, context.task.parts) : value;
    }
  });
  return sums;
}
