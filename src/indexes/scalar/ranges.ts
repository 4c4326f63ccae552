import type { KeyRange, Slice } from '../../posting/run.js';
import { difference, intersection, NO_UIDS, UidBuffer, union, type Uids } from '../../posting/uids.js';
import { compareValues, isOrdered } from '../../values/compare.js';
import type { Search, SearchFunction } from '../contract.js';
import { contains, intervalOf, type Interval } from './arguments.js';
import { filterByValue } from './filter-by-value.js';
import { scalarIndexOf, type ScalarIndex } from './kinds.js';
import { needsIndex } from './needs-index.js';

/** Reading and testing one value costs about as much as collecting this many postings. */
const VALUE_COST = 8;
/** With no more candidates than this, even one block of the index is not worth opening. */
const MAX_CANDIDATES_WITHOUT_INDEX = 64;
/** How many blocks an estimate reads before it guesses. */
const SAMPLED_BLOCKS = 3;

export const rangeFunctions: readonly SearchFunction[] = ['lt', 'le', 'gt', 'ge', 'between'].map((name) => ({
  name,
  search: async (search) => ({ uids: await inRange(search) }),
  estimate,
}));

async function inRange(search: Search): Promise<Uids> {
  const { column, within } = search;
  const index = scalarIndexOf(column);
  const { type } = column.predicate;
  if (!isOrdered(type) && within) return NO_UIDS;
  if (!within && !index?.kind.ordered) throw needsIndex(search);
  const interval = intervalOf(search);
  if (!interval || isEmpty(interval)) return NO_UIDS;
  const test = contains.bind(undefined, interval);

  const budget = within ? within.length * VALUE_COST : Infinity;
  const worthTrying = index?.kind.ordered && (!within || within.length > MAX_CANDIDATES_WITHOUT_INDEX);
  const found = worthTrying ? await collect(index, interval, budget) : undefined;
  if (!index || !found) return filterByValue(column, within ?? NO_UIDS, test);
  search.trace?.(index.kind.name);
  const [certain, lossy] = found.map((uids) => (within ? intersection(uids, within) : uids));
  return union(certain, await filterByValue(column, difference(lossy, certain), test));
}

/** The nodes surely in the interval, and those that only share a token with a bound. Gives up past `budget` postings. */
async function collect(index: ScalarIndex, interval: Interval, budget: number): Promise<[Uids, Uids] | undefined> {
  const range = tokenRange(index, interval);
  const isLossyBound = (token: string): boolean =>
    (token === range.from || token === range.to) && index.kind.isLossy(token);
  const certain = new UidBuffer();
  const lossy = new UidBuffer();
  for await (const slice of index.run<string>().scan(range)) {
    if ((budget -= slice.to - slice.from) < 0) return undefined;
    const [from, to] = certainRange(slice, isLossyBound);
    lossy.append(slice.segment.uids, slice.from, from);
    certain.append(slice.segment.uids, from, to);
    lossy.append(slice.segment.uids, to, slice.to);
  }
  return [certain.toSet(), lossy.toSet()];
}

/** Only the first and the last list of a slice can be those of a bound. */
function certainRange(slice: Slice<string>, isLossyBound: (token: string) => boolean): [from: number, to: number] {
  const { segment, firstKey, endKey } = slice;
  const from = isLossyBound(segment.keys[firstKey]) ? Math.min(segment.starts[firstKey + 1], slice.to) : slice.from;
  return [from, isLossyBound(segment.keys[endKey - 1]) ? Math.max(segment.starts[endKey - 1], from) : slice.to];
}

async function estimate(search: Search): Promise<number | undefined> {
  const index = scalarIndexOf(search.column);
  if (!index?.kind.ordered) return undefined;
  const interval = intervalOf(search);
  if (!interval || isEmpty(interval)) return 0;
  const run = index.run<string>();
  let count = 0;
  let blocks = 0;
  for await (const { from, to } of run.scan(tokenRange(index, interval))) {
    count += to - from;
    if (++blocks === SAMPLED_BLOCKS) return Math.ceil((count + run.size) / 2);
  }
  return count;
}

function isEmpty({ low, high }: Interval): boolean {
  if (!low || !high) return false;
  const order = compareValues(low.value, high.value);
  return order > 0 || (order === 0 && (low.exclusive || high.exclusive));
}

function tokenRange({ kind }: ScalarIndex, { low, high }: Interval): KeyRange<string> {
  const from = low && kind.token(low.value);
  const to = high && kind.token(high.value);
  return {
    from,
    to,
    excludeFrom: from !== undefined && low?.exclusive && !kind.isLossy(from),
    excludeTo: to !== undefined && high?.exclusive && !kind.isLossy(to),
  };
}
