// The calls that a handle makes, and the plain data that goes with them. The engine answers them in its own thread,
// a bridge carries them to a worker, and the remote client turns them into HTTP.

import type { GraphError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import type { Variables } from '../dql/parameters.js';
import type { ScalarType, Schema } from '../dql/schema-tree.js';
import type { Query } from '../dql/tree.js';
import type { Answer } from './answer.js';
import type { Explanation } from './explanation.js';
import type { ExportOptions, ImportOptions, ImportResult } from './import-export.js';

/** A node's id: a hex string such as `"0x2a"`. */
export type Uid = string;

/** Dgraph's `data` object. */
export type Data = Record<string, unknown>;

/** What any call that may take long accepts. */
export interface CallOptions {
  /** Stops the call with `aborted`. A write that it stops leaves nothing behind. */
  signal?: AbortSignal;
}

/** Limits a query to what can be reached from one node. */
export interface Scope {
  identity: Uid;
  /** For each other root uid, a query that shows a path to it from the identity. */
  proofs?: Readonly<Record<Uid, string | Query>>;
}

/** How binary values are given. */
export interface BinaryOptions {
  /** `'bytes'` gives a `Uint8Array`, which can be written back unchanged. Default `'base64'`, which is text. */
  binary?: 'base64' | 'bytes';
}

/** The types that a typed query's schema gives to the predicates that it reads. */
export type PredicateTypes = Readonly<Record<string, ScalarType>>;

export interface QueryRequest extends CallOptions, BinaryOptions {
  /** DQL text, or a tree, which is validated first. */
  query: string | Query;
  vars?: Variables;
  scope?: Scope;
  types?: PredicateTypes;
}

export type { Answer, Variables };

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

/** Options of one mutation. */
export interface MutateOptions extends CallOptions, BinaryOptions {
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
  predicate: string;
  done: number;
  total: number;
}

/** For the calls that may build indexes. */
export interface AlterOptions extends CallOptions {
  onProgress?: (progress: BuildProgress) => void;
}

/** A look-up in a `word` index. The predicate may end in `@tag`. */
export interface LookupRequest {
  kind: 'word' | 'phrase' | 'value' | 'count';
  predicate: string;
  text: string;
}

/** Positions by uid for `word`, uids for `phrase` and `value`, a number for `count`. */
export type LookupResult = Record<Uid, number[]> | Uid[] | number;

/** A fact that a commit added or removed. Changing a value or its facets is a delete and a set. */
export interface FactChange {
  op: 'set' | 'delete';
  uid: Uid;
  predicate: string;
  lang?: string;
  /** As in a query's answer; for an edge, `{ uid }`. A password has none. */
  value: unknown;
  facets?: Record<string, unknown>;
}

/** What the change feed delivers, in commit order. */
export type ChangeEvent =
  /** Every fact that one commit changed. `local` is true when this handle made it. */
  | { kind: 'commit'; commit: number; local: boolean; changes: FactChange[] }
  /** The facts up to `commit` cannot be listed: read again whatever you mirror. */
  | { kind: 'gap'; commit: number; reason: 'bulk' | 'missed' | 'cleared' };

/** Something that happened to the storage under a handle. */
export type DatabaseEvent =
  /** The stored database vanished. The handle goes on with a new, empty one. */
  | { kind: 'cleared' }
  /** Another tab wants to upgrade or delete the database, so this handle has closed. */
  | { kind: 'versionchange' }
  /** Storage has not answered for a while, as when another tab froze in the middle of a write. */
  | { kind: 'busy' }
  /** Storage answers again. */
  | { kind: 'resumed' }
  /** The connection was lost, and has been restored. */
  | { kind: 'reconnected' }
  /** Work in the background failed. Nothing committed is lost, and it will be tried again. */
  | { kind: 'error'; error: GraphError };

/** The outcome of an integrity check. */
export interface CheckReport {
  ok: boolean;
  problems: string[];
  /** How many blocks were read. */
  blocks: number;
}

/** What a database takes up. */
export interface Usage {
  /** The number of the last commit. */
  commit: number;
  /** Bytes in blocks and log together, before whatever the browser adds or compresses. */
  bytes: number;
  blocks: number;
  log: { commits: number; bytes: number };
  /** Bytes in the blocks of each predicate, indexes included. */
  predicates: Record<string, number>;
  cache: { bytes: number; budget: number };
  /** Storage requests that this handle has made, and the bytes that they moved. */
  io: { reads: number; writes: number; bytesRead: number; bytesWritten: number };
}

/** What a database holds. */
export interface Counts {
  /** Nodes that have a fact, or that an edge leads to. */
  nodes: number;
  /** Values and edges. Each value of a list, and each language, is one fact. */
  facts: number;
  /** Nodes by `dgraph.type`. A node with two types counts under both. */
  types: Record<string, number>;
  /** Nodes that have no type. */
  untyped: number;
  /** Facts by predicate. */
  predicates: Record<string, number>;
}

export interface EngineOptions {
  /** Names the database within its origin. */
  name: string;
  /** `'memory'` keeps nothing once the handle closes. Default `'indexeddb'`. */
  storage?: 'indexeddb' | 'memory';
  /** What to use when IndexedDB is unavailable. By default `open` fails. */
  fallback?: 'memory';
  /** `'strict'` waits for the disk on each commit. Default `'relaxed'`. */
  durability?: 'relaxed' | 'strict';
  readOnly?: boolean;
  /** The budget of the block cache. Default 128 MB. */
  cacheBytes?: number;
  limits?: Partial<Limits>;
}

export interface OpenInfo {
  /** Whether this call made the database: on a first visit, or after the browser evicted it. */
  created: boolean;
  /** The storage in use, which differs from the one asked for only through `fallback`. */
  storage: 'indexeddb' | 'memory';
}

/** What can be done inside a transaction as well as outside. Inputs must not change after the call. */
export interface Session {
  query(request: QueryRequest): Promise<Answer>;
  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult>;
  /** As `mutate`, for the caller's own objects, which it is done with when it returns. Undefined asks for a copy. */
  mutateUncopied?(request: MutateRequest, options?: MutateOptions): Promise<MutateResult> | undefined;
}

export interface Service extends Session {
  /** Runs `work`, again on a conflict, and commits when it resolves. Whatever `work` throws comes back as it is. */
  transaction<T>(work: (session: Session) => Promise<T>, options?: CallOptions): Promise<T>;
  explain(request: QueryRequest): Promise<Explanation>;
  lookup(request: LookupRequest): Promise<LookupResult>;
  /** Delivers the first answer and each changed one, until the returned function is called. */
  live(request: QueryRequest, onAnswer: (answer: Answer) => void, onError: (error: GraphError) => void): () => void;
  /** Delivers every commit made after this call, until the returned function is called. */
  changes(listener: (event: ChangeEvent) => void): () => void;
  /** Delivers storage events until the returned function is called. */
  events(listener: (event: DatabaseEvent) => void): () => void;

  alter(schema: string, options?: AlterOptions): Promise<void>;
  /** Adds what is missing and keeps whatever `schema` does not mention. Refuses a change that would lose data. */
  ensureSchema(schema: Schema | string, options?: AlterOptions): Promise<void>;
  /** Rebuilds the indexes, reverse edges and counts of one predicate, or of all, from the data. */
  reindex(predicate: string | undefined, options?: AlterOptions): Promise<void>;
  drop(target: DropTarget): Promise<void>;

  /** Pulls the source's bytes as fast as it can use them. */
  import(source: AsyncIterable<Uint8Array>, options: ImportOptions): Promise<ImportResult>;
  /** Reads from one snapshot, which it holds until the iterator ends or is returned. */
  export(options: ExportOptions): AsyncIterable<Uint8Array>;

  check(options?: CallOptions): Promise<CheckReport>;
  usage(): Promise<Usage>;
  counts(options?: CallOptions): Promise<Counts>;
  /** Folds the log into blocks now, and frees the space of whatever was deleted. */
  compact(): Promise<void>;
  /** Catches up with other tabs, reconnecting first if suspended. */
  refresh(): Promise<void>;
  /** Lets go of the connection and the channel, so that the page can enter the back/forward cache. */
  suspend(): Promise<void>;
  /** Finishes the writes already asked for, stops everything else, and disconnects. */
  close(): Promise<void>;
}
