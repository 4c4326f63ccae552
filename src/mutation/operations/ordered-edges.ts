// What operations do to the order of ordered edges.

import { GraphError } from '../../base/errors.js';
import { rowStarts, type ListOperation, type MoveOperation, type SetOperation } from '../../contract/operations.js';
import { indexOf, toUids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { readOrderedLists, type OrderedList } from '../ordered-list.js';
import type { NodeTable } from './node-table.js';
import type { PendingEdits } from './pending-edits.js';

/** A change to the list of one node. */
type Rearrangement = readonly [source: number, change: (list: OrderedList) => void];

/** Gives positions to the edges that the rows have just set or added. Those lists must have had no pending edits before. */
export function placeEdges(
  pending: PendingEdits,
  table: NodeTable,
  operation: SetOperation | ListOperation,
  { subjects, rows }: { subjects: Uint32Array; rows: Uint32Array },
): Promise<void> {
  const starts = rowStarts(operation);
  const changes = Array.from(subjects).flatMap((subject, i): Rearrangement[] => {
    const numbers = operation.values.slice(starts[rows[i]], starts[rows[i] + 1]);
    const others = numbers.flatMap((node) => [...table.all(node as number)]);
    if (operation.kind !== 'set') return others.map((other) => [subject, (list) => list.targets.push(other)]);
    if (operation.reverse) return others.map((other) => [other, (list) => list.targets.push(subject)]);
    return [[subject, (list) => (list.targets = others)]];
  });
  return rearrange(pending, operation.predicate, changes);
}

export async function moveEdges(pending: PendingEdits, table: NodeTable, operation: MoveOperation): Promise<void> {
  const { predicate, nodes, values, before } = operation;
  const changes = nodes.flatMap((node, row) => {
    const [moved, next] = [table.one(values[row] as number), before[row] === null ? 0 : table.one(before[row])];
    return Array.from(table.all(node), (source): Rearrangement => {
      const move = ({ targets }: OrderedList) => {
        const absent = [moved, next].find((target) => target && !targets.includes(target));
        if (absent) throw notInList(predicate, source, absent);
        if (moved === next) return;
        targets.splice(targets.indexOf(moved), 1);
        targets.splice(next ? targets.indexOf(next) : targets.length, 0, moved);
      };
      return [source, move];
    });
  });
  if (pending.hasRemovals || pending.changesAny(predicate, toUids(changes.map(([source]) => source))))
    await pending.apply();
  await rearrange(pending, predicate, changes);
  pending.observer?.onMove(table, operation);
}

async function rearrange(pending: PendingEdits, predicate: string, changes: readonly Rearrangement[]): Promise<void> {
  const sources = toUids(changes.map(([source]) => source));
  const lists = await readOrderedLists(pending.graph, predicate, sources);
  for (const [source, change] of changes) change(lists[indexOf(sources, source)]);
  const edits = pending.of(predicate);
  edits.keepsFacets = true;
  for (const [i, list] of lists.entries()) list.write(sources[i], edits);
}

function notInList(predicate: string, source: number, target: number): GraphError {
  const message = `${formatUid(target)} is not in the ${predicate} of ${formatUid(source)}. Nothing was written.`;
  return new GraphError('not-found', message, { field: predicate, value: formatUid(target) });
}
