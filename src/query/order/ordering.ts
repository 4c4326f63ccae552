// An order with its predicates and variables looked up.

import type { Awaitable } from '../../base/async.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import type { Cells } from '../level.js';

/** One sort key. A node without a value comes last in both directions, and ties go to the lower uid. */
export interface SortColumn {
  /** The key as `explain` shows it. */
  readonly label: string;
  readonly descending: boolean;
  /** Set if the key is a node's own untagged value in the predicate's own order, which an index can then give. */
  readonly predicate: Predicate | undefined;
  /** True if a node without a value is left out, as DQL does for a variable. */
  readonly dropsMissing: boolean;
  /** The value of each node. */
  cells(uids: Uids): Awaitable<Cells>;
  /** Turns a value into the form that `compare` takes, if that is another. */
  readonly prepare: ((value: Value) => Value) | undefined;
  compare(a: Value, b: Value): number;
}

/** The place just after the node with these sort values and this uid. */
export interface CursorPlace {
  readonly values: readonly (Value | undefined)[];
  readonly uid: number;
  /** True if the nodes before the place are wanted, and false for those after it. */
  readonly before: boolean;
}

export class Ordering {
  constructor(
    readonly columns: readonly SortColumn[],
    readonly cursor: CursorPlace | undefined,
  ) {}

  describe(): string {
    return this.columns.map(({ label, descending }) => (descending ? `${label} desc` : label)).join(', ');
  }
}

export const BY_UID = new Ordering([], undefined);
