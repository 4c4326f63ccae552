import { TokenRanks } from '../../posting/token-ranks.js';
import { NO_UIDS, toUids, union, unionAll, type Uids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import type { Column } from '../contract.js';
import { scalarIndexOf, type ScalarIndex } from './kinds.js';

/** Finds the nodes that hold each value, by an index or else by a scan. Values must be in the predicate's type. */
export async function lookUpByValue(column: Column, values: readonly Value[]): Promise<Uids[]> {
  const index = scalarIndexOf(column);
  if (!index) return scanForValues(values, column.scan());
  const { sorted, ranks } = new TokenRanks(values.map((value) => index.kind.token(value)));
  const lists = sorted.map(() => NO_UIDS);
  await index
    .run<string>()
    .read(sorted, (i, { uids }, from, to) => (lists[i] = union(lists[i], uids.subarray(from, to))));
  const isLossy = sorted.map((token) => index.kind.isLossy(token));
  const uids = unionAll(lists.filter((list, i) => isLossy[i] && list.length));
  const checked = uids.length ? await scanForValues(values, [{ uids, values: await column.values(uids) }]) : undefined;
  return values.map((_, i) => (checked && isLossy[ranks[i]] ? checked[i] : lists[ranks[i]]));
}

/** Those of `uids` that hold the value, which must be in the predicate's type. */
export async function holdersAmong(column: Column, value: Value, uids: Uids): Promise<Uids> {
  const index = scalarIndexOf(column);
  const token = index?.kind.token(value);
  if (index && token !== undefined && !index.kind.isLossy(token)) return index.run<string>().intersect(token, uids);
  return (await scanForValues([value], [{ uids, values: await column.values(uids) }]))[0];
}

/** The nodes under each of these tokens that has any. */
export async function listsOf(index: ScalarIndex, tokens: readonly string[]): Promise<Map<string, Uids>> {
  const keys = [...new Set(tokens)].sort();
  const chunks = new Map<string, Uids[]>();
  await index.run<string>().read(keys, (i, segment, from, to) => {
    const chunk = segment.uids.subarray(from, to);
    if (!chunks.get(keys[i])?.push(chunk)) chunks.set(keys[i], [chunk]);
  });
  return new Map(Array.from(chunks, ([token, list]) => [token, unionAll(list)]));
}

interface Nodes {
  readonly uids: Uids;
  readonly values: readonly (readonly Value[])[];
}

async function scanForValues(wanted: readonly Value[], nodes: AsyncIterable<Nodes> | Nodes[]): Promise<Uids[]> {
  const keys = wanted.map(valueKey);
  const owners = new Map<string, number[]>(keys.map((key) => [key, []]));
  for await (const { uids, values } of nodes) {
    uids.forEach((uid, i) => values[i].forEach((value) => owners.get(valueKey(value))?.push(uid)));
  }
  return keys.map((key) => toUids(owners.get(key) ?? []));
}
