import type { Hits, Search, SearchFunction } from '../../indexes/contract.js';
import type { Uids } from '../../posting/uids.js';

/** A function or a whole filter, with its predicates and variables looked up. */
export interface Matcher extends Pick<SearchFunction, 'best' | 'filtersFirst'> {
  /** The matching nodes among `within`. Without that, all of them, as at the root of a block. */
  find(within?: Uids, hints?: Pick<Search, 'limit' | 'accept'>): Promise<Hits>;
  /**
   * About how many nodes match in all. A number also promises that `find` works without `within` and means the same
   * either way, so the matcher may change places with others in a conjunction.
   */
  estimate?(): Promise<number | undefined>;
  /** The matching nodes above a uid, a part at a time, for a reader that may stop early. */
  scan?(after: number): AsyncIterable<Uids>;
}

/** Gives those of the nodes that pass a test. */
export type UidFilter = (uids: Uids) => Promise<Uids>;
