// Runs typed writes, each a list of operations as contract/operations.ts defines them.

import { withLocation } from '../../base/errors.js';
import {
  missingNode,
  rowStarts,
  type CreateOperation,
  type NodeOperation,
  type OperationList,
  type OperationOutcome,
  type OperationsResult,
} from '../../contract/operations.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { writableUid } from '../node-resolver.js';
import type { WriteContext } from '../write-context.js';
import { changeFacts } from './change-facts.js';
import { lookUpAll, lookUpEach } from './look-up.js';
import { NodeTable } from './node-table.js';
import { moveEdges } from './ordered-edges.js';
import { PendingEdits } from './pending-edits.js';
import { operandValue } from './values.js';

/** How many rows are handled between two looks at the clock. */
const ROWS_PER_YIELD = 1024;

/** Runs the lists in order. Their edits are applied together, as far as no operation depends on an earlier one. */
export async function runOperations(context: WriteContext, lists: readonly OperationList[]): Promise<OperationsResult> {
  const { task } = context.graph;
  const pending = new PendingEdits(context, context.observe?.());
  const outcomes: OperationOutcome[] = [];
  let rows = 0;
  for (const list of lists) {
    const table = new NodeTable(list);
    for (const operation of list.operations) {
      if (operation.kind === 'remove') {
        const isLast = list === lists.at(-1) && operation === list.operations.at(-1);
        for (const node of operation.nodes) {
          if (pending.observer) for (const uid of table.all(node)) pending.observer.onRemove(uid);
          await pending.remove(table.all(node), !isLast);
        }
      } else if ('predicate' in operation) {
        const changing =
          operation.kind === 'move' ? moveEdges(pending, table, operation) : changeFacts(pending, table, operation);
        await changing.catch((error: unknown) => {
          throw withLocation(error, list.name);
        });
      } else if (!(await bindNodes(pending, table, list, operation))) break;
      if ((rows += operation.nodes.length) < ROWS_PER_YIELD) continue;
      rows = 0;
      if (task.shouldYield) await task.yield();
    }
    outcomes.push(table.outcome());
  }
  await pending.apply();
  return { outcomes };
}

/** Returns false if the rest of the list is to be skipped. */
async function bindNodes(
  pending: PendingEdits,
  table: NodeTable,
  list: OperationList,
  operation: NodeOperation,
): Promise<boolean> {
  const { nodes } = operation;
  switch (operation.kind) {
    case 'create':
      await create(pending, table, operation);
      return true;
    case 'refer':
      nodes.forEach((node, row) => table.bind(node, writableUid(operation.uids[row])));
      return true;
    case 'alias':
      nodes.forEach((node, row) => table.bind(node, table.one(operation.others[row])));
      return true;
    case 'expect': {
      const uids = await lookUpEach(pending, table, operation.types, operation.target);
      if (uids.includes(0)) throw missingNode(list, operation, uids.indexOf(0));
      nodes.forEach((node, row) => table.bind(node, uids[row]));
      return true;
    }
    case 'find': {
      const uids = await lookUpAll(pending, table, operation.type, operation.target);
      table.bindAll(nodes[0], uids);
      return uids.length > 0;
    }
  }
}

async function create(pending: PendingEdits, table: NodeTable, { type, nodes, key }: CreateOperation): Promise<void> {
  const uids = key ? await lookUpEach(pending, table, [type], { key }) : new Uint32Array(nodes.length);
  const count = uids.reduce((sum, uid) => (uid ? sum : sum + 1), 0);
  let next = count && pending.allocate(count);
  for (let row = 0; row < nodes.length; row++) {
    table.bind(nodes[row], uids[row] || next++);
    if (!uids[row]) table.isNew[nodes[row]] = 1;
  }
  if (!count) return;
  const types = pending.of(TYPE_PREDICATE).sets;
  for (let uid = next - count; uid < next; uid++) types.addString(uid, type, undefined);
  const { observer } = pending;
  if (observer) for (let uid = next - count; uid < next; uid++) observer.onCreate(uid, type);
  for (const column of key ?? []) {
    const { predicate, valueType, values, counts } = column;
    const edits = pending.of(predicate);
    const starts = rowStarts(column);
    edits.list ||= counts !== undefined;
    for (let row = 0; row < nodes.length; row++) {
      if (uids[row]) continue;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        const target = valueType === 'uid' ? table.one(values[at] as number) : operandValue(valueType, values[at]);
        edits.set(table.uids[nodes[row]], target);
      }
    }
    if (!observer) continue;
    const rows = Uint32Array.from(nodes.keys()).filter((row) => !uids[row]);
    const subjects = rows.map((row) => table.uids[nodes[row]]);
    await observer.onFacts(pending.graph, table, { ...column, kind: 'add', nodes }, { subjects, rows });
  }
}
