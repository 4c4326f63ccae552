// Turns the operations that change values and edges into statements.
//
// `Edits` runs all deletes before all sets, and takes the facets to keep from the stored facts. So an operation that
// deletes, that reads, or whose predicate has facets, first has the pending edits applied if they change its nodes.

import { GraphError, inField, withLocation } from '../../base/errors.js';
import {
  rowStarts,
  type ClearOperation,
  type FactOperation,
  type ListOperation,
  type SetOperation,
} from '../../contract/operations.js';
import { toUids, UidBuffer } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { forEachEdgeInto } from '../removal.js';
import type { Statements } from '../statements.js';
import { increment } from './increment.js';
import { ofType } from './look-up.js';
import type { NodeTable } from './node-table.js';
import type { SubjectRows } from './observer.js';
import { placeEdges } from './ordered-edges.js';
import type { PendingEdits } from './pending-edits.js';
import { operandFacets, operandValue } from './values.js';

export async function changeFacts(pending: PendingEdits, table: NodeTable, operation: FactOperation): Promise<void> {
  const { kind, predicate } = operation;
  const all = subjectRows(table, operation);
  if (!all.rows.length) return;
  const placed = operation.kind !== 'clear' && operation.kind !== 'increment' && operation.isOrdered && operation;
  // Writing a position again would bring back the edge to a node that has just been removed.
  if (placed && pending.hasRemovals) await pending.apply();
  const isDependent = Boolean(placed) || dependsOnOrder(pending, operation);
  const starts = operation.kind === 'clear' ? all.rows : rowStarts(operation);
  // A row may also depend on an earlier row about the same node.
  for (const range of isDependent && (kind === 'set' || kind === 'increment') ? splitAtRepeats(all) : [all]) {
    const sourceType = operation.kind === 'set' ? operation.reverse : undefined;
    if (sourceType ? pending.peek(predicate) : isDependent && pending.changesAny(predicate, range.subjects)) {
      await pending.apply();
    }
    if (operation.kind === 'clear') clear(pending, operation, range);
    else if (operation.kind === 'increment') await increment(pending, operation, range.subjects, range.rows);
    else if (sourceType) await replaceSources(pending, table, operation, sourceType, range, starts);
    else addStatements(pending, table, operation, range, starts);
    if (placed) await placeEdges(pending, table, placed, range);
    if (pending.observer) await pending.observer.onFacts(pending.graph, table, operation, range);
  }
}

function subjectRows(table: NodeTable, operation: FactOperation): SubjectRows {
  const { nodes } = operation;
  const isDefault = operation.kind === 'set' && operation.isDefault;
  const [subjects, rows] = [new UidBuffer(nodes.length), new UidBuffer(nodes.length)];
  for (let row = 0; row < nodes.length; row++) {
    const node = nodes[row];
    if (isDefault && !table.isNew[node]) continue;
    if (table.uids[node]) subjects.push(table.uids[node]);
    else for (const uid of table.all(node)) subjects.push(uid);
    while (rows.length < subjects.length) rows.push(row);
  }
  return { subjects: subjects.toArray(), rows: rows.toArray() };
}

function dependsOnOrder(pending: PendingEdits, operation: FactOperation): boolean {
  if (operation.kind !== 'add' && (operation.kind !== 'set' || operation.counts)) return true;
  const { predicate, facets } = operation;
  // `names` has the key of each facet that the predicate ever stored, so without any it has no facets.
  const hasStoredFacets = Boolean(pending.graph.predicate(predicate)?.names.length);
  return hasStoredFacets || facets !== undefined || Boolean(pending.peek(predicate)?.sets.hasFacets);
}

/** The rows in ranges, within each of which no subject comes twice. */
function splitAtRepeats(all: SubjectRows): SubjectRows[] {
  const { subjects, rows } = all;
  if (toUids(subjects).length === subjects.length) return [all];
  const ranges: SubjectRows[] = [];
  const seen = new Set<number>();
  for (let from = 0, to = 0; from < subjects.length; from = to) {
    seen.clear();
    while (to < subjects.length && !seen.has(subjects[to])) seen.add(subjects[to++]);
    ranges.push({ subjects: subjects.subarray(from, to), rows: rows.subarray(from, to) });
  }
  return ranges;
}

function clear(pending: PendingEdits, { predicate, langs }: ClearOperation, { subjects, rows }: SubjectRows): void {
  const edits = pending.of(predicate);
  for (let i = 0; i < subjects.length; i++) edits.delete(subjects[i], undefined, langs?.[rows[i]]);
}

function addStatements(
  pending: PendingEdits,
  table: NodeTable,
  operation: SetOperation | ListOperation,
  { subjects, rows }: SubjectRows,
  starts: Uint32Array,
): void {
  const { kind, predicate, counts } = operation;
  const edits = pending.of(predicate);
  const statements = kind === 'delete' ? edits.deletes : edits.sets;
  const replacesList = kind === 'set' && counts !== undefined;
  edits.keepsFacets = true;
  edits.list ||= counts !== undefined;
  for (let i = 0; i < subjects.length; i++) {
    const subject = subjects[i];
    if (replacesList && !pending.isFresh(subject)) edits.delete(subject);
    for (let at = starts[rows[i]]; at < starts[rows[i] + 1]; at++) {
      try {
        addStatement(statements, table, operation, subject, at);
      } catch (error) {
        throw withLocation(inField(error, predicate, operation.values[at]), `value ${at + 1} of ${predicate}`);
      }
    }
  }
}

function addStatement(
  statements: Statements,
  table: NodeTable,
  { valueType, values, langs, facets }: SetOperation | ListOperation,
  subject: number,
  at: number,
): void {
  const input = values[at];
  const lang = langs?.[at];
  const changes = facets?.[at];
  const named = changes ? operandFacets(changes) : undefined;
  if (valueType === 'uid') {
    const object = table.uids[input as number];
    if (object) statements.add(subject, object, lang, named);
    else for (const uid of table.all(input as number)) statements.add(subject, uid, lang, named);
  } else if (typeof input === 'string' && !named) statements.addString(subject, input, lang);
  else if (valueType !== 'geo' || lang || named || !statements.addIfPoint(subject, input)) {
    statements.add(subject, operandValue(valueType, input), lang, named);
  }
}

/** Makes the rows' values the only nodes of their type whose edges lead to the rows' nodes. */
async function replaceSources(
  pending: PendingEdits,
  table: NodeTable,
  operation: SetOperation | ListOperation,
  sourceType: string,
  { subjects: objects, rows }: SubjectRows,
  starts: Uint32Array,
): Promise<void> {
  const { predicate: name, values, facets } = operation;
  const edits = pending.of(name);
  edits.keepsFacets = true;
  const staying = new Set<string>();
  for (const [i, object] of objects.entries()) {
    for (let at = starts[rows[i]]; at < starts[rows[i] + 1]; at++) {
      const changes = facets?.[at];
      for (const source of table.all(values[at] as number)) {
        edits.set(source, object, undefined, changes ? operandFacets(changes) : undefined);
        staying.add(`${source} ${object}`);
      }
    }
  }
  const { graph } = pending;
  const predicate = graph.predicate(name);
  if (predicate?.type !== 'uid') return;
  // An edge that is deleted by its two ends loses its facets, so those that stay are left out.
  const leaving: [source: number, object: number][] = [];
  await forEachEdgeInto(graph, predicate, toUids(objects), (source, object) => {
    if (!staying.has(`${source} ${object}`)) leaving.push([source, object]);
  });
  const sources = new Set(await ofType(graph, sourceType, toUids(leaving.map(([source]) => source))));
  const mayLose = operation.kind !== 'set' || !operation.keepsSources;
  const moving = mayLose ? undefined : new Set(values.flatMap((node) => [...table.all(node as number)]));
  for (const [source, object] of leaving) {
    if (!sources.has(source)) continue;
    if (moving && !moving.has(source)) {
      throw new GraphError('invalid-value', `${name} is required, and ${formatUid(source)} would lose it.`, {
        field: name,
      });
    }
    edits.delete(source, object);
    pending.observer?.onSourceLost(name, source, object);
  }
}
