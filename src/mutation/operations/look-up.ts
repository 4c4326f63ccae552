// Finds the nodes that operations name, as they would be if the pending edits were applied.

import { rowStarts, type NodeFilter, type NodeNames, type ValueColumn } from '../../contract/operations.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { holdersAmong, lookUpByValue } from '../../indexes/scalar/look-up-by-value.js';
import { indexOf, NO_UIDS, toUids, unionAll, type Uids } from '../../posting/uids.js';
import { runUpsertQuery } from '../../query/execute.js';
import { tryConvert } from '../../values/convert.js';
import { parseUid } from '../../values/uid.js';
import { MAX_UID, type Value } from '../../values/value.js';
import { indexOn, lookUpCompoundKeys } from './compound-keys.js';
import type { NodeTable } from './node-table.js';
import type { PendingEdits } from './pending-edits.js';
import { operandValue } from './values.js';

/** For each row, the uid of the node of those types which it names, or 0 if there is none. */
export function lookUpEach(
  pending: PendingEdits,
  table: NodeTable,
  types: readonly string[],
  names: NodeNames,
): Promise<Uint32Array> {
  if ('uids' in names) return lookUpUids(pending, types, names.uids);
  const [first, ...others] = names.key;
  const isCompound = others.length > 0 || first.valueType === 'uid' || indexOn(pending.graph, types[0], names.key);
  return isCompound ? lookUpCompoundKeys(pending, table, types[0], names.key) : lookUpKeys(pending, types[0], first);
}

/** All the nodes of that type that match. */
export async function lookUpAll(
  pending: PendingEdits,
  table: NodeTable,
  type: string,
  target: NodeNames | NodeFilter,
): Promise<Uids> {
  if (!('query' in target)) return toUids((await lookUpEach(pending, table, [type], target)).filter((uid) => uid > 0));
  await pending.applyForQuery();
  return (await runUpsertQuery(pending.graph, target.query)).variables.uids(target.variable);
}

async function lookUpUids(
  pending: PendingEdits,
  types: readonly string[],
  names: readonly string[],
): Promise<Uint32Array> {
  const named = new Uint32Array(names.length);
  for (let row = 0; row < names.length; row++) {
    const uid = parseUid(names[row]) ?? 0;
    if (uid <= MAX_UID) named[row] = uid;
  }
  const uids = toUids(named);
  if (changesTypes(pending, uids)) await pending.apply();
  const existing = unionAll(await Promise.all(types.map((type) => ofType(pending.graph, type, uids))));
  return existing.length === uids.length ? named : named.map((uid) => (indexOf(existing, uid) < 0 ? 0 : uid));
}

async function lookUpKeys(pending: PendingEdits, type: string, key: ValueColumn): Promise<Uint32Array> {
  const values = key.values.map((input) => operandValue(key.valueType, input));
  if (pending.setsAny(key.predicate, values)) await pending.apply();
  const holders = await holdersOf(pending.graph, key.predicate, values);
  const uids = unionAll(holders);
  if (pending.changesAny(key.predicate, uids) || changesTypes(pending, uids)) {
    await pending.apply();
    return lookUpKeys(pending, type, key);
  }
  // Types may share a predicate, so a holder may be of another.
  const existing = await ofType(pending.graph, type, uids);
  const isOfType = (uid: number) => existing.length === uids.length || indexOf(existing, uid) >= 0;
  const starts = rowStarts(key);
  const named = new Uint32Array(starts.length - 1);
  for (let row = 0; row < named.length; row++) {
    for (let at = starts[row]; at < starts[row + 1] && !named[row]; at++) named[row] = holders[at].find(isOfType) ?? 0;
  }
  return named;
}

/** For each value, the nodes that have it. */
async function holdersOf(graph: Graph, name: string, values: readonly Value[]): Promise<Uids[]> {
  const predicate = graph.predicate(name);
  if (!predicate || predicate.type === 'uid') return values.map(() => NO_UIDS);
  const converted = values.map((value) => tryConvert(value, predicate.type));
  const holders = await lookUpByValue(
    graph.column(predicate),
    converted.filter((value) => value !== undefined),
  );
  let next = 0;
  return converted.map((value) => (value ? holders[next++] : NO_UIDS));
}

function changesTypes(pending: PendingEdits, uids: Uids): boolean {
  return pending.removesAny(uids) || pending.changesAny(TYPE_PREDICATE, uids);
}

/** Those of the nodes that have the type. */
export async function ofType(graph: Graph, type: string, uids: Uids): Promise<Uids> {
  const predicate = graph.predicate(TYPE_PREDICATE);
  return predicate && uids.length
    ? holdersAmong(graph.column(predicate), { type: 'string', value: type }, uids)
    : NO_UIDS;
}
