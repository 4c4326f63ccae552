// What every kind of index is given, and what it gives back.

import type { Task } from '../base/task.js';
import type { LookupRequest, LookupResult } from '../contract/service.js';
import type { PredicateSchema } from '../dql/schema-tree.js';
import type { IndexCache } from '../posting/cache.js';
import type { PostingWriter } from '../posting/posting-writer.js';
import type { Run } from '../posting/run.js';
import type { Key, Segment } from '../posting/segment.js';
import type { Uids } from '../posting/uids.js';
import type { Value, ValueType } from '../values/value.js';

/** A kind of index, as named in `@index(…)`. */
export interface IndexKind {
  readonly name: string;
  /** The type of predicate that it can index. */
  readonly type: ValueType;
  /** Stored with each index. Raise it when the same values would give other postings: opening then rebuilds. */
  readonly version: number;
  /**
   * Set on a built-in kind whose functions can do without it. An index of an older version is then *building*: reads and writes
   * ignore it until a background job has rebuilt it, and opening does not wait for that.
   */
  readonly buildsInBackground?: true;
  readonly options?: Readonly<Record<string, IndexOption>>;

  /**
   * Writes the postings that bring the index in line with `changes`, or throws to refuse the whole write.
   * `index` shows the index before the changes and `index.column` the values after them. The write may yet be
   * abandoned or run again, so nothing outside `out` may depend on it. A build is a series of updates from empty.
   */
  update(index: Index, changes: ValueChanges, out: IndexWriter): void | Promise<void>;

  /** Present on an index that `eq` can fall back on: some nodes, among which are all whose value is `text`. */
  candidates?(index: Index, text: string): Promise<Uids>;

  /** What is wrong with a stored index. Without this, the integrity check compares it with one built afresh. */
  verify?(index: Index): Promise<string[]>;
}

export interface IndexOption {
  /** What a valid value is, to finish "expected …". */
  readonly expected: string;
  accepts(text: string): boolean;
}

/** The values of one node before and after a write, in the predicate's type. */
export interface ValueChange {
  readonly uid: number;
  readonly before: readonly Value[];
  readonly after: readonly Value[];
}

/** In ascending uid. They may be made anew for each pass over them. */
export interface ValueChanges extends Iterable<ValueChange> {
  readonly length: number;
  /** The same changes, if each gives a node its first and only value: a posting of that value's type id and body. */
  readonly encoded?: Segment<number> | undefined;
}

/** The values of one scalar predicate in one language, in one snapshot. */
export interface Column {
  readonly predicate: PredicateSchema;
  /** The language tag, or `''`. */
  readonly lang: string;
  readonly task: Task;
  /** About how many nodes have a value. Never too low. */
  readonly size: number;
  /** The values of each of these nodes, in the predicate's type; none for a node that has none. */
  values(uids: Uids): Promise<(readonly Value[])[]>;
  /** As `values`, but a vector lasts only during its visit, which spares a search most of its allocating. */
  visit(uids: Uids, visit: (uid: number, values: readonly Value[]) => void): Promise<void>;
  /** Every node that has a value. */
  uids(): Promise<Uids>;
  /** Every node with its values, a block at a time, in ascending uid. */
  scan(): AsyncIterable<{ readonly uids: Uids; readonly values: readonly (readonly Value[])[] }>;
  /** The predicate's index of that kind, if it has one that is not building. Throws `unsupported` if the kind's part is absent. */
  index(kind: string): Index | undefined;
}

/** One index of a column. It keeps its postings in as many runs as it likes, each under a short name. */
export interface Index {
  readonly kind: IndexKind;
  /** As declared, and already validated. Defaults are the kind's business. */
  readonly options: Readonly<Record<string, string>>;
  readonly column: Column;
  /** Tells this index from others in `indexCache`. A dropped or rebuilt index may come back under the same id. */
  readonly id: string;
  /** Memory that outlives a snapshot, within the cache's budget. */
  readonly indexCache: IndexCache;
  /** A run is keyed by numbers (32 bits, unsigned) or by strings, and is empty until written. */
  run<K extends Key>(name?: string): Run<K>;
}

export interface IndexWriter {
  /** A large update does well to say, in its first call, about how many postings and bytes of payload will come. */
  run<K extends Key>(name?: string, postings?: number, bytes?: number): PostingWriter<K>;
  /** Gives all of a run's changes at once, in place of `run`. They may be stored while the update goes on. */
  put(name: string, changes: Segment): Promise<void> | undefined;
  /** Empties a run; what this update writes to it is kept. */
  clear(name?: string): void;
}

/** A function that finds nodes by their values, at the root of a block or in a filter. */
export interface SearchFunction {
  readonly name: string;
  /** Functions on different types may share a name, as `nearest` does. Absent means any type. */
  readonly types?: readonly ValueType[];
  /** Set when `search` gives scores: which end is best. */
  readonly best?: 'highest' | 'lowest';
  /** Set when the block's filter has to apply inside the search, through `accept`. */
  readonly filtersFirst?: true;
  search(search: Search): Promise<Hits>;
  /** About how many nodes `search` would find, cheaply, or undefined without a usable index. It orders a filter's operands. */
  estimate?(search: Search): Promise<number | undefined>;
  /** Present on a function that a facet filter may use: whether a text matches `query`. */
  textTest?(query: string): (text: string) => boolean;
}

export interface Search {
  /** The function's name. */
  readonly name: string;
  /** For `@.` the search runs once for each language. */
  readonly column: Column;
  /** Every column of `[title^3, body]`. The first is `column`. */
  readonly weighted?: readonly { readonly column: Column; readonly weight: number }[];
  /** The arguments after the predicate. */
  readonly args: readonly SearchArgument[];
  readonly options: Readonly<Record<string, string>>;
  /** In a filter, the nodes to choose among; the hits must be among them. Absent at the root. */
  readonly within?: Uids;
  /** Set if the hits and their scores must not depend on any node outside `within`. */
  readonly isolated?: boolean | undefined;
  /** Only this many of the best are wanted, ties going to the lower uid. Giving more is harmless. */
  readonly limit?: number;
  /**
   * Narrows nodes to those that pass the block's filter. Given to a `filtersFirst` function, and with a `limit`.
   * A function that calls it must give only nodes that it has passed.
   */
  readonly accept?: (uids: Uids) => Promise<Uids>;
  /** Tells `explain` which index did the work, and anything else worth seeing. Absent when nobody asks. */
  readonly trace?: (index: string, details?: Readonly<Record<string, unknown>>) => void;
  /** Tells the caller that the answer is incomplete, as when a prefix matched too many words. */
  readonly warn: (message: string) => void;
}

/** What a search and a field function are both given. */
export type FunctionCall = Pick<Search, 'name' | 'column' | 'args' | 'options'>;

export type SearchArgument =
  | { readonly kind: 'literal'; readonly value: string }
  | { readonly kind: 'list'; readonly values: readonly string[] }
  | { readonly kind: 'regexp'; readonly pattern: string; readonly ignoreCase?: true }
  /** Everything in `val(x)`. */
  | { readonly kind: 'values'; readonly values: readonly Value[] }
  /** `uid(…)` */
  | { readonly kind: 'nodes'; readonly uids: Uids };

/** What the caller of a function may add to a search. */
export type SearchHints = Pick<Search, 'limit' | 'accept' | 'isolated'>;

export interface Hits {
  /** Ascending. */
  readonly uids: Uids;
  /** One for each uid. */
  readonly scores?: ArrayLike<number>;
}

/** A field computed from a node's own values, such as `highlight(body, "…")`. */
export interface FieldFunction {
  readonly name: string;
  readonly types?: readonly ValueType[];
  /**
   * One result for each node. A `Value` can also go into a variable; `json` is only output. `otherCalls` gives the other
   * calls of this function in the same selection.
   */
  compute(
    call: FunctionCall,
    uids: Uids,
    otherCalls: () => readonly FunctionCall[],
  ): Promise<(Value | { readonly type: 'json'; readonly value: unknown } | undefined)[]>;
}

/** The calls of `db.lookup`, which read a `word` index directly. */
export interface WordLookup {
  readonly name: string;
  run(column: Column, kind: LookupRequest['kind'], text: string): Promise<LookupResult>;
}
