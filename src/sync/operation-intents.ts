// Typed writes are queued as they were meant. A value that was already there is still set, an increment stays one, and a
// list that is replaced loses only the members that this device saw.

import {
  rowStarts,
  type ClearOperation,
  type FactOperation,
  type IncrementOperation,
  type ListOperation,
  type MoveOperation,
  type SetOperation,
} from '../contract/operations.js';
import type { SyncedSchema } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import type { NodeTable } from '../mutation/operations/node-table.js';
import type { OperationObserver, SubjectRows } from '../mutation/operations/observer.js';
import { operandFacets, operandValue } from '../mutation/operations/values.js';
import { readOrderedLists } from '../mutation/ordered-list.js';
import { indexOf, toUids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Fact, Value } from '../values/value.js';
import { prefixWithin } from './field-facts.js';
import type { Intents } from './intents.js';
import { indexSchema, type SchemaIndex } from './schema-index.js';

export class OperationIntents implements OperationObserver {
  private readonly schema: SchemaIndex;

  constructor(
    private readonly intents: Intents,
    schema: SyncedSchema,
  ) {
    this.schema = indexSchema(schema);
  }

  onCreate(uid: number, type: string): void {
    if (this.schema.findType(type)) this.intents.create(uid, type);
  }

  onRemove(uid: number): void {
    this.intents.remove(uid);
  }

  onSourceLost(predicate: string, source: number, target: number): void {
    this.intents.change({ op: 'delete', uid: source, predicate, value: edgeTo(target) }, true);
  }

  onMove(table: NodeTable, { predicate, nodes, values, before }: MoveOperation): void {
    for (const [row, node] of nodes.entries()) {
      const [target, next] = [table.one(values[row] as number), before[row] === null ? null : table.one(before[row])];
      for (const uid of table.all(node))
        this.intents.change({ op: 'move', uid, predicate, target, before: next }, true);
    }
  }

  async onFacts(graph: Graph, table: NodeTable, operation: FactOperation, rows: SubjectRows): Promise<void> {
    if (!this.schema.hasPredicate(operation.predicate)) return;
    if (operation.kind === 'clear') await this.clear(graph, operation, rows);
    else if (operation.kind === 'increment') this.increment(operation, rows);
    else if (operation.kind !== 'set' || !operation.counts) this.write(graph, table, operation, rows);
    else if (operation.reverse) this.addSources(graph, table, operation, rows);
    else await this.replaceLists(graph, table, operation, rows);
  }

  private async clear(graph: Graph, { predicate, langs }: ClearOperation, { subjects, rows }: SubjectRows) {
    const declared = graph.predicate(predicate);
    const isEdge = declared?.type === 'uid';
    if (declared?.list) {
      const members = await membersOf(graph, predicate, subjects);
      for (const [i, uid] of subjects.entries())
        for (const value of members[i]) this.intents.change({ op: 'delete', uid, predicate, value }, isEdge);
      return;
    }
    for (const [i, uid] of subjects.entries()) {
      const named = langs?.[rows[i]];
      this.intents.change({ op: 'clear', uid, predicate, lang: named }, isEdge);
      if (named || !declared) continue;
      // Clearing every language is like replacing a list: a translation that this device has not seen stays.
      for (const lang of declared.languages) {
        const [seen] = await graph.column(declared, lang).values(Uint32Array.of(uid));
        if (seen.length) this.intents.change({ op: 'clear', uid, predicate, lang }, false);
      }
    }
  }

  private increment({ predicate, valueType, values, start }: IncrementOperation, { subjects, rows }: SubjectRows) {
    for (const [i, uid] of subjects.entries()) {
      const value = operandValue(valueType, values[rows[i]]);
      this.intents.change({ op: 'increment', uid, predicate, value, start: operandValue(valueType, start) }, false);
    }
  }

  private write(graph: Graph, table: NodeTable, operation: SetOperation | ListOperation, all: SubjectRows): void {
    const { kind, predicate, valueType } = operation;
    const op = kind === 'delete' ? kind : graph.predicate(predicate)?.list ? 'add' : 'set';
    const isDefault = kind === 'set' ? operation.isDefault : undefined;
    forEachFact(table, operation, all, (i, { value, facets }, lang) => {
      this.intents.change({ op, uid: all.subjects[i], predicate, value, lang, facets, isDefault }, valueType === 'uid');
    });
  }

  private addSources(graph: Graph, table: NodeTable, operation: SetOperation, all: SubjectRows): void {
    const { predicate } = operation;
    const op = graph.predicate(predicate)?.list ? 'add' : 'set';
    forEachFact(table, operation, all, (i, { value, facets }) => {
      this.intents.change({ op, uid: value.value as number, predicate, value: edgeTo(all.subjects[i]), facets }, true);
    });
  }

  private async replaceLists(graph: Graph, table: NodeTable, operation: SetOperation, all: SubjectRows) {
    const { predicate, valueType, isOrdered } = operation;
    const isEdge = valueType === 'uid';
    const seen = await membersOf(graph, predicate, all.subjects, isOrdered);
    const wanted = Array.from(all.subjects, () => new Map<string, Value>());
    forEachFact(table, operation, all, (i, { value }) => {
      wanted[i].set(valueKey(tryConvert(value, valueType) ?? value), value);
    });
    // Values read back in the order in which they were added. Deleting one to add it again would lose its facets.
    const keepsOrder = !isEdge && !graph.predicate(predicate)?.names.length;
    for (const [i, uid] of all.subjects.entries()) {
      const staying = keepsOrder ? prefixWithin([...wanted[i].keys()], seen[i]) : wanted[i];
      for (const value of seen[i])
        if (!staying.has(valueKey(value))) this.intents.change({ op: 'delete', uid, predicate, value }, isEdge);
    }
    this.write(graph, table, operation, all);
    for (const [i, uid] of isOrdered ? all.subjects.entries() : []) {
      const staying = seen[i].filter((value) => wanted[i].has(valueKey(value)));
      const order = [...wanted[i].values()];
      // Adding leaves a member where it is, and puts a new one at the end.
      if (staying.every(({ value }, at) => value === order[at].value)) continue;
      for (const { value } of order)
        this.intents.change({ op: 'move', uid, predicate, target: value as number, before: null }, true);
    }
  }
}

function edgeTo(uid: number): Value {
  return { type: 'uid', value: uid };
}

/** Visits the facts that the rows give. `i` is the position of their subject among the rows' subjects. */
function forEachFact(
  table: NodeTable,
  operation: SetOperation | ListOperation,
  { rows }: SubjectRows,
  visit: (i: number, fact: Fact, lang: string | undefined) => void,
): void {
  const { valueType, values, langs } = operation;
  const starts = rowStarts(operation);
  for (let i = 0; i < rows.length; i++) {
    for (let at = starts[rows[i]]; at < starts[rows[i] + 1]; at++) {
      const changes = operation.facets?.[at];
      const facets = changes ? operandFacets(changes) : undefined;
      if (valueType !== 'uid') visit(i, { value: operandValue(valueType, values[at]), facets }, langs?.[at]);
      else for (const uid of table.all(values[at] as number)) visit(i, { value: edgeTo(uid), facets }, undefined);
    }
  }
}

/** What each subject has in a list. */
async function membersOf(graph: Graph, name: string, subjects: Uint32Array, inOrder = false) {
  const predicate = graph.predicate(name);
  const uids = toUids(subjects);
  let members: (readonly Value[])[];
  if (inOrder) members = (await readOrderedLists(graph, name, uids)).map(({ targets }) => targets.map(edgeTo));
  else if (predicate && predicate.type !== 'uid') members = await graph.column(predicate).values(uids);
  else {
    const lists = (members = Array.from(uids, (): Value[] => []));
    if (predicate) {
      await graph.edges(predicate).read(uids, (row, segment, from, to) => {
        for (let at = from; at < to; at++) lists[row].push(edgeTo(segment.uids[at]));
      });
    }
  }
  return Array.from(subjects, (subject) => members[indexOf(uids, subject)]);
}
