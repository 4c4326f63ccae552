// Finds nodes by the values of several predicates that are unique together.

import type { KeyColumns } from '../../contract/operations.js';
import { nodesOfType, readField, readyIndexesOf, type ResolvedIndex } from '../../graph/compound.js';
import type { Graph } from '../../graph/graph.js';
import { cutKey } from '../../indexes/sorted/keys.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import { convert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { NodeTable } from './node-table.js';
import type { PendingEdits } from './pending-edits.js';
import { operandValue } from './values.js';

/** The type's compound index on just the key's predicates. */
export function indexOn(graph: Graph, type: string, key: KeyColumns): ResolvedIndex | undefined {
  const isOnKey = ({ entry: { fields } }: ResolvedIndex) =>
    fields.length === key.length && fields.every((field, i) => field === key[i].predicate);
  return readyIndexesOf(graph.state.catalog).get(type)?.find(isOnKey);
}

/** For each row, the uid of the node of that type which has all its values, or 0 if there is none. */
export async function lookUpCompoundKeys(pending: PendingEdits, table: NodeTable, type: string, key: KeyColumns) {
  await pending.applyForQuery();
  const { graph } = pending;
  const predicates = key.flatMap(({ predicate }) => graph.predicate(predicate) ?? []);
  if (predicates.length < key.length) return new Uint32Array(key[0].values.length);
  const rows = key[0].values.map((_, row) =>
    key.map(({ valueType, values }, field): Value =>
      valueType === 'uid'
        ? { type: 'uid', value: table.one(values[row] as number) }
        : convert(operandValue(valueType, values[row]), predicates[field].type),
    ),
  );
  // Nodes can share an index key that is cut or collated and still differ, so their values decide.
  const index = indexOn(graph, type, key);
  const candidates = await (index ? nodesUnder(graph, index, rows) : nodesOfType(graph, type));
  const fields = await Promise.all(predicates.map((predicate) => readField(graph, predicate, candidates)));
  const holders = new Map(Array.from(candidates, (uid, i) => [rowKey(fields.flatMap((field) => field[i])), uid]));
  return Uint32Array.from(rows, (row) => holders.get(rowKey(row)) ?? 0);
}

async function nodesUnder(graph: Graph, { run, layout }: ResolvedIndex, rows: readonly Value[][]): Promise<Uids> {
  const keys = rows.map((row) => cutKey(row.map((value, field) => layout.codecs[field].token(value)).join('')));
  const nodes = new UidBuffer();
  await graph.run<string>(run).read([...new Set(keys)].sort(), (_, { uids }, from, to) => nodes.append(uids, from, to));
  return nodes.toSet();
}

function rowKey(values: readonly Value[]): string {
  return JSON.stringify(values.map(valueKey));
}
