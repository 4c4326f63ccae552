// The handle as its users see it.

import type { GraphError } from '../base/errors.js';
import type { BlobRef } from '../contract/blob.js';
import type { Explanation } from '../contract/explanation.js';
import type { ExportOptions, ImportOptions, ImportResult } from '../contract/import-export.js';
import type {
  AlterOptions,
  BinaryOptions,
  CallOptions,
  ChangeEvent,
  CheckReport,
  Counts,
  Data,
  DropTarget,
  EngineOptions,
  MutateOptions,
  MutateRequest,
  MutateResult,
  Scope,
  DatabaseEvent,
  Uid,
  Usage,
  Variables,
  WriteOptions,
} from '../contract/service.js';
import type { Query } from '../dql/tree.js';
import type { TypedQuery, TypedSchema, TypedWrite } from '../typed/protocol.js';
import type { DatabaseSync, SyncOptions } from './sync/api.js';

/** Where the engine runs, for apps that host the worker file themselves. */
export interface HostingOptions {
  /** The URL of a copy of `pocketgraph/worker`, or a function that starts one. Unused when the engine runs inline. */
  worker?: string | URL | (() => Worker);
}

/** What `open` takes. */
export interface OpenOptions extends EngineOptions, HostingOptions {
  /** A typed schema or schema text. What is missing is added, and what it does not mention is kept. */
  schema?: TypedSchema | string;
  /** For each `version`, the step that leads to it from the one before. A version that needs none may be left out. */
  migrations?: Readonly<Record<number, Migration>>;
  /** Keeps the database in step with one space on a sync server. It needs a typed `schema`. */
  sync?: SyncOptions;
  /** Called while a migration runs, and while an index that `schema` adds is built from existing data. */
  onProgress?: AlterOptions['onProgress'];
  /** Called with each warning about `schema` and the stored data. Without it, they go to the console. */
  onWarning?: (warning: string) => void;
}

/** What `open` takes for a database in a file, in Node, Electron or Bun. */
export interface OpenFileOptions extends Omit<OpenOptions, 'name' | 'storage' | 'fallback' | 'worker' | 'durability'> {
  /** The SQLite file. It is made if need be, with its folder. */
  path: string;
  /** With `'relaxed'`, a commit does not wait for the disk, and a power cut may take the latest. Default `'strict'`. */
  durability?: 'relaxed' | 'strict';
}

/** One step from a version of an app to the next. It may run more than once, so it should only work through `m`. */
export type Migration = (m: Migrator) => unknown;

/** What a migration works with. A field is named as `'Type.field'`. Nobody else sees a change until all have succeeded. */
export interface Migrator extends Transaction {
  /** Renames a field or a type, with its data, indexes and edges. */
  rename(from: string, to: string): Promise<void>;
  /** Deletes a field with its data, or a type with its nodes. */
  drop(name: string): Promise<void>;
  /** Whether the database has this field or type. */
  has(name: string): Promise<boolean>;
  /**
   * Gives `change` these fields of each node, as they are stored, and applies the patch that it returns. The schema does not
   * say what an earlier version stored, so a value can be passed to any function. To use its members, annotate the row.
   */
  each<const Field extends string, Row extends Record<Field, unknown> = Record<Field, never>>(
    type: string,
    fields: readonly Field[],
    change: (row: Row & { uid: Uid }) => object | undefined | void,
  ): Promise<void>;
  /** Stores a value on each node that has none: this one, this function's, or else the field's default. */
  fill(field: string, value?: unknown): Promise<void>;
  /** Declares predicates and types in schema text. */
  alter(schema: string): Promise<void>;
}

/** Options of one query. */
export interface QueryOptions extends CallOptions, BinaryOptions {
  /** Called when the answer may be incomplete, as when a prefix matched too many words. */
  onWarning?: (warning: string) => void;
}

/** Options of a live query. */
export interface LiveOptions extends Pick<QueryOptions, 'onWarning' | 'binary'> {
  vars?: Variables;
  /** Called when a run fails. Without it, the error goes to the console. */
  onError?: (error: GraphError) => void;
}

/** What a query on a scoped handle may add. */
export type ProofOptions = Pick<Scope, 'proofs'>;

/** What `import` reads. Bytes must not change until the import ends. */
export type ImportSource =
  | string
  | Blob
  | Response
  | ArrayBuffer
  | ArrayBufferView
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

/** What a database takes up, and what the browser says of the whole origin. */
export interface StorageUsage extends Usage {
  /** Bytes used by and allowed to the origin. A rough figure, and absent where the browser gives none. */
  origin?: { usage?: number; quota?: number };
  /** Whether the browser has agreed not to evict the origin. */
  persisted: boolean;
}

/** Anything that answers queries. */
export interface Reader<Options = QueryOptions> {
  /** Runs a typed query and resolves to its inferred result. */
  query<Result>(query: TypedQuery<Result>, vars?: undefined, options?: Options): Promise<Result>;
  /** Runs one of several typed queries, as `g[name].get(…)` gives, and resolves to the union of their results. */
  query<Typed extends TypedQuery>(
    query: Typed,
    vars?: undefined,
    options?: Options,
  ): Promise<ReturnType<Typed['decode']>>;
  /** Runs DQL text or a query tree, and resolves to Dgraph's `data` object. `Result` is not checked. */
  query<Result = Data>(query: string | Query, vars?: Variables, options?: Options): Promise<Result>;
}

/** Anything that keeps answers up to date. */
export interface Watcher<Options = LiveOptions> {
  /** Delivers the first result, then each changed one, from any tab, until the returned function is called. */
  live<Result>(query: TypedQuery<Result>, listener: (result: Result) => void, options?: Options): () => void;
  /** As above, for one of several typed queries. */
  live<Typed extends TypedQuery>(
    query: Typed,
    listener: (result: ReturnType<Typed['decode']>) => void,
    options?: Options,
  ): () => void;
  /** Delivers the first answer, then each changed one, from any tab, until the returned function is called. */
  live<Result = Data>(query: string | Query, listener: (data: Result) => void, options?: Options): () => void;
}

/** Reads and writes. Inside `db.transaction`, it sees one snapshot plus its own writes. */
export interface Transaction extends Reader {
  /** Applies a typed write and resolves to its inferred result. */
  mutate<Result>(write: TypedWrite<Result>, options?: WriteOptions): Promise<Result>;
  /** Applies typed writes in order, all together or not at all, and resolves to their results. */
  mutate<const Writes extends readonly TypedWrite[]>(
    writes: Writes,
    options?: WriteOptions,
  ): Promise<{ -readonly [Index in keyof Writes]: Writes[Index] extends TypedWrite<infer Result> ? Result : never }>;
  /** Applies changes, or the text of a mutation or upsert block, all together or not at all. */
  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult>;
}

/** Direct look-ups in a `word` index. The predicate may end in `@tag`. */
export interface Lookup {
  /** The positions of a word, by node. */
  word(predicate: string, word: string): Promise<Record<Uid, number[]>>;
  /** The nodes that have these words in a row. */
  phrase(predicate: string, phrase: string): Promise<Uid[]>;
  /** The nodes whose whole value is this text. */
  value(predicate: string, value: string): Promise<Uid[]>;
  /** How many nodes have a word. */
  count(predicate: string, word: string): Promise<number>;
}

/** A read-only handle that answers only queries rooted at its identity, or at nodes proved reachable from it. */
export interface ScopedDatabase extends Reader<QueryOptions & ProofOptions>, Watcher<LiveOptions & ProofOptions> {
  readonly identity: Uid;
}

/** An open database. It is an ordinary object, safe to keep in any framework's state. */
export interface Database extends Transaction, Watcher {
  /** Whether `open` made the database: on a first visit, or after the browser evicted it. */
  readonly created: boolean;
  /** Where the data is kept. */
  readonly storage: 'indexeddb' | 'memory' | 'file' | 'remote';
  readonly lookup: Lookup;
  readonly sync: DatabaseSync;

  /** Commits when `work` returns and rolls back when it throws. After a conflict, `work` runs again. */
  transaction<Result>(work: (tx: Transaction) => Result | Promise<Result>, options?: WriteOptions): Promise<Result>;
  /** Runs a query and reports each step: its index, its node counts, its blocks and its time. */
  explain(query: string | Query | TypedQuery, vars?: Variables, options?: CallOptions): Promise<Explanation>;
  /** The file that a `blob()` field refers to. It fails for an empty field, and once nothing refers to the file. */
  blob(ref: BlobRef | null, options?: CallOptions): Promise<File>;
  /** A read-only handle limited to what can be reached from one node. */
  scoped(identity: Uid): ScopedDatabase;
  /** Delivers every later commit, from any tab, until the returned function is called. */
  changes(listener: (event: ChangeEvent) => void, options?: BinaryOptions): () => void;
  /** Delivers what happens to the storage under this handle, until the returned function is called. */
  events(listener: (event: DatabaseEvent) => void): () => void;

  /** Declares predicates and types in schema text, and builds new indexes from the existing data. */
  alter(schema: string, options?: AlterOptions): Promise<void>;
  /** Rebuilds the indexes, reverse edges and counts of one predicate, or of all, from the data. */
  reindex(predicate?: string, options?: AlterOptions): Promise<void>;
  /** Removes a predicate, a type's declaration, all data, or all data and the schema. */
  drop(target: DropTarget): Promise<void>;
  /** Streams a file in, all or nothing. Gzip and the format are detected when not given. */
  import(source: ImportSource, options?: ImportOptions): Promise<ImportResult>;
  /** Streams out the database as it is now. Read the stream to its end, or cancel it. */
  export(options: ExportOptions): ReadableStream<Uint8Array<ArrayBuffer>>;

  /** Verifies every stored byte, and that every index agrees with the data. */
  check(options?: CallOptions): Promise<CheckReport>;
  /** Reports what the database takes up. */
  usage(): Promise<StorageUsage>;
  /** Counts the nodes by type and the facts by predicate. It reads all the data, but no index. */
  counts(options?: CallOptions): Promise<Counts>;
  /** Asks the browser not to evict this origin, which may prompt the user. Resolves to whether it agreed. */
  persist(): Promise<boolean>;
  /** Frees the space of whatever was deleted now, rather than in due course. */
  compact(): Promise<void>;
  /** Finishes the writes already asked for, stops everything else, and ends the worker. */
  close(): Promise<void>;
}
