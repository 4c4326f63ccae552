import { intersection, NO_UIDS, type Uids } from '../../posting/uids.js';
import { isOrdered } from '../../values/compare.js';
import type { Search, SearchFunction } from '../contract.js';
import { intervalOf, intervalTest } from './arguments.js';
import { filterByValue } from './filter-by-value.js';
import { declaresAny, sortableKindsOf } from './kinds.js';
import { needsIndex } from './needs-index.js';
import { sortedIndexOf } from './sorted.js';

/** Reading and testing one value costs about as much as collecting this many postings. */
const VALUE_COST = 8;
/** With no more candidates than this, even one block of the index is not worth opening. */
const MAX_CANDIDATES_WITHOUT_INDEX = 64;

export const rangeFunctions: readonly SearchFunction[] = ['lt', 'le', 'gt', 'ge', 'between'].map((name) => ({
  name,
  search: async (search) => ({ uids: await inRange(search) }),
  estimate,
}));

async function inRange(search: Search): Promise<Uids> {
  const { column, within } = search;
  const { predicate } = column;
  const hasOrder = isOrdered(predicate.type);
  if (!within && !(hasOrder && declaresAny(predicate, sortableKindsOf(predicate)))) throw needsIndex(search);
  const interval = hasOrder && intervalOf(search);
  if (!interval) return NO_UIDS;

  const index = within && within.length <= MAX_CANDIDATES_WITHOUT_INDEX ? undefined : sortedIndexOf(column);
  if (!index || (within && (await index.estimate(interval)) > within.length * VALUE_COST)) {
    return filterByValue(column, within ?? (await column.uids()), intervalTest(predicate, interval));
  }
  search.trace?.(index.name);
  const found = await index.uids(interval);
  return within ? intersection(found, within) : found;
}

async function estimate(search: Search): Promise<number | undefined> {
  const index = isOrdered(search.column.predicate.type) && sortedIndexOf(search.column);
  if (!index) return undefined;
  const interval = intervalOf(search);
  return interval ? index.estimate(interval) : 0;
}
