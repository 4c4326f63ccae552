import type { Awaitable } from '../../base/async.js';
import type { Hits, SearchFunction, SearchHints } from '../../indexes/contract.js';
import type { FieldValue, Interval } from '../../indexes/sorted/contract.js';
import type { Uids } from '../../posting/uids.js';
import type { MatchCost } from '../planner/costs.js';
import type { OpenStep } from '../tracer.js';

/**
 * A function or a whole filter, with its predicates and variables looked up. It is the operator that tests nodes or
 * finds them. Beside `find`, its members tell the planner what it costs and which indexes could do its work.
 */
export interface Matcher extends Pick<SearchFunction, 'best' | 'filtersFirst'> {
  readonly cost: MatchCost;
  /** A bound on the number of matches that is known without reading, as for given uids or a unique value. */
  readonly atMost?: number | undefined;
  /** True if `find` works without `within` and means the same either way, with or without an estimate. */
  readonly standsAlone?: boolean;
  /** Set if the matcher holds for exactly the nodes of this type. */
  readonly type?: string;
  /** The predicate that `constraint` is about. It has at most one value for each node. */
  readonly field?: string | undefined;

  /** The matcher as `explain` shows it, such as `eq(name)`. */
  describe(): string;
  /** The matching nodes among `within`. Without that, all of them, as at the root of a block. */
  find(within?: Uids, hints?: SearchHints): Awaitable<Hits>;
  /**
   * About how many nodes match in all. A number also promises that `find` works without `within` and means the same
   * either way, so the matcher may change places with others in a conjunction.
   */
  estimate?(): Awaitable<number | undefined>;
  /** Exactly how many nodes match. Undefined if that would take as long as finding them. */
  count?(): Awaitable<number | undefined>;
  /** The matching nodes above a uid, in pieces that start at about `size`, for a reader that may stop early. */
  scan?(after: number, size: number): AsyncIterable<Uids> | undefined;
  /** The values of `field` for which the matcher holds, and no others. Undefined if they cannot be listed. */
  constraint?(): Awaitable<Constraint | undefined>;
}

/** Some values, or else an interval of them. An interval that is open at both ends stands for having any value. */
export interface Constraint extends Interval {
  readonly values?: readonly FieldValue[];
}

/** Gives those of the nodes that pass a test. */
export type UidFilter = (uids: Uids) => Awaitable<Uids>;

/** Ends a step of `explain` with the nodes that it has found. */
export function asHits(uids: Awaitable<Uids>, step: OpenStep | undefined): Awaitable<Hits> {
  if (uids instanceof Promise) return uids.then((found) => asHits(found, step));
  step?.end(uids.length);
  return { uids };
}
