import { intersection, NO_UIDS, union, unionAll, type Uids } from '../../posting/uids.js';
import { isOrdered, valueKey } from '../../values/compare.js';
import { toText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { Column, Search, SearchFunction } from '../contract.js';
import { wantedValues } from './arguments.js';
import { filterByValue } from './filter-by-value.js';
import { declaresAny, SCALAR_KINDS, scalarIndexOf, type ScalarIndex } from './kinds.js';
import { listsOf } from './look-up-by-value.js';
import { needsIndex } from './needs-index.js';

/** Finding a word's nodes costs about as much as reading this many values. */
const WORD_COST = 64;

export const equality: SearchFunction = {
  name: 'eq',

  async search(search) {
    const { column, within } = search;
    const index = scalarIndexOf(column);
    if (!index) return { uids: await withoutScalarIndex(search) };
    const wanted = wantedValues(search);
    if (within && within.length <= wanted.length) return { uids: await filterEqual(column, within, wanted) };
    search.trace?.(index.kind.name);
    if (wanted.length !== 1) return { uids: await lookUpAny(index, wanted, within) };
    const token = index.kind.token(wanted[0]);
    const run = index.run<string>();
    const uids = await (within ? run.intersect(token, within) : run.uids(token));
    return { uids: index.kind.isLossy(token) ? await filterEqual(column, uids, wanted) : uids };
  },

  async estimate(search) {
    const index = scalarIndexOf(search.column);
    if (!index) return undefined;
    const tokens = new Set(wantedValues(search).map((value) => index.kind.token(value)));
    const counts = await index.run<string>().counts([...tokens].sort());
    return counts.reduce((sum, count) => sum + count, 0);
  },
};

async function lookUpAny(index: ScalarIndex, wanted: readonly Value[], within: Uids | undefined): Promise<Uids> {
  const certain: Uids[] = [];
  const lossy: Uids[] = [];
  const tokens = wanted.map((value) => index.kind.token(value));
  for (const [token, uids] of await listsOf(index, tokens)) {
    (index.kind.isLossy(token) ? lossy : certain).push(within ? intersection(uids, within) : uids);
  }
  return union(unionAll(certain), await filterEqual(index.column, unionAll(lossy), wanted));
}

async function withoutScalarIndex(search: Search): Promise<Uids> {
  const { column, within } = search;
  const { type } = column.predicate;
  if (within && type !== 'bool' && !isOrdered(type)) return NO_UIDS;
  const index = column.index('term') ?? column.index('fulltext') ?? column.index('word');
  if (!index?.kind.candidates) {
    if (!within && !declaresAny(column.predicate, SCALAR_KINDS)) throw needsIndex(search);
    return filterEqual(column, within ?? (await column.uids()), wantedValues(search));
  }
  const wanted = wantedValues(search);
  if (within && within.length <= wanted.length * WORD_COST) return filterEqual(column, within, wanted);
  search.trace?.(index.kind.name);
  const lists: Uids[] = [];
  for (const text of new Set(wanted.map(toText))) lists.push(await index.kind.candidates(index, text));
  const candidates = unionAll(lists);
  return filterEqual(column, within ? intersection(candidates, within) : candidates, wanted);
}

function filterEqual(column: Column, uids: Uids, wanted: readonly Value[]): Promise<Uids> {
  const keys = new Set(wanted.map(equalityKey));
  return filterByValue(column, uids, (value) => keys.has(equalityKey(value)));
}

/** A key for a `Set` of values of one type. A primitive value serves as its own key. */
function equalityKey(value: Value): unknown {
  return typeof value.value === 'object' ? valueKey(value) : value.value;
}
