// What a write or a change of schema takes and gives.

import type { Variables } from '../dql/parameters.js';
import type { Query } from '../dql/tree.js';
import type { BinaryOptions, CallOptions, Data, Uid } from './common.js';
import type { FactChange } from './events.js';

/** One set of changes. Removals run first, then deletes, then sets. */
export interface Changes {
  /** A JSON object, or an array of them. */
  set?: unknown;
  delete?: unknown;
  setNquads?: string;
  delNquads?: string;
  /** Nodes to remove with all their values and their edges in both directions: uids, or `uid(v)`. */
  remove?: Uid | readonly Uid[];
  /** `@if(…)` over the variables of the request's query. */
  cond?: string;
  /** A fact that is set again keeps the facets that are not named, and in JSON `null` removes one. */
  keepFacets?: boolean;
}

/** Changes that apply all together or not at all. With a `query` it is an upsert. */
export interface MutateRequest extends Changes {
  query?: string | Query;
  vars?: Variables;
  /** More sets of changes, applied in order. */
  mutations?: readonly Changes[];
}

/** Options of any write or transaction. */
export interface WriteOptions extends CallOptions {
  /** A label of your choice for the commit. The change feed gives it back, in every tab. */
  origin?: string;
  /** In a database that syncs, the server rejects the write if a value that it replaces has changed there. */
  ifUnchanged?: boolean;
}

/** Options of one mutation. */
export interface MutateOptions extends WriteOptions, BinaryOptions {
  /** Adds `changes` to the result. */
  returnChanges?: boolean;
}

/** What a mutation made, and what its query found. */
export interface MutateResult {
  /** The new nodes, by blank name without `_:`. */
  uids: Record<string, Uid>;
  /** The answer of an upsert's query. */
  data?: Data;
  /** With `returnChanges`, the facts that it set and deleted. A fact that it left as it was is not listed. */
  changes?: FactChange[];
  /** What an upsert left undone, such as a `val()` that had a value for none of its subjects. */
  warnings?: string[];
}

/** One predicate with its data, one type's definition, all data, or all data and the schema. */
export type DropTarget = { predicate: string } | { type: string } | { data: true } | { all: true };

/** How far the building of an index has come, in nodes. */
export interface BuildProgress {
  /** While `m.each` or `m.fill` runs, the name of the type. */
  predicate: string;
  done: number;
  total: number;
}

/** For the calls that may build indexes. */
export interface AlterOptions extends CallOptions {
  onProgress?: (progress: BuildProgress) => void;
}
