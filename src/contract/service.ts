// The calls that a handle makes. The engine answers them in its own thread, a bridge carries them to a worker, and the
// remote client turns them into HTTP. The plain data that goes with them is in the files beside this one.

import type { Schema } from '../dql/schema-tree.js';
import type { Answer } from './answer.js';
import type { BlobRef } from './blob.js';
import type { CallOptions } from './common.js';
import type { ChangeEvent, DatabaseEvent } from './events.js';
import type { Explanation } from './explanation.js';
import type { ExportOptions, ImportOptions, ImportResult, ImportSchema } from './import-export.js';
import type { LiveListener, LiveRequest } from './live.js';
import type { AppSchema, SchemaSteps } from './migration.js';
import type { OperationList, OperationsResult } from './operations.js';
import type { LookupRequest, LookupResult, QueryRequest } from './query.js';
import type { CheckReport, Counts, OutboxReport, Usage } from './reports.js';
import type { SyncCommand, SyncProblem, SyncStatus, SyncTransport } from './sync-link.js';
import type { HistoryCommand, HistoryEvent } from './undo.js';
import type { AlterOptions, DropTarget, MutateOptions, MutateRequest, MutateResult, WriteOptions } from './write.js';

export type { Variables } from '../dql/parameters.js';
export type * from './answer.js';
export type * from './common.js';
export type * from './events.js';
export type * from './live.js';
export type * from './open.js';
export type * from './query.js';
export type * from './reports.js';
export type * from './write.js';

/**
 * The calls that need no code of their own in the bridge or the remote client. Each takes one argument that can be
 * cloned, then perhaps `{ signal, onProgress }`, and resolves to something that can be cloned.
 */
export interface PlainCalls {
  explain(request: Omit<QueryRequest, 'signal'>, options?: CallOptions): Promise<Explanation>;
  lookup(request: LookupRequest): Promise<LookupResult>;
  /** Resolves once the live query with this id has reported every commit so far. */
  awaitLive(id: number): Promise<void>;
  blob(ref: BlobRef, options?: CallOptions): Promise<File>;

  /** Resolves to whether it undid or redid a step. */
  history(command: HistoryCommand, options?: CallOptions): Promise<boolean>;
  sync(command: SyncCommand, options?: CallOptions): Promise<void>;

  alter(schema: string, options?: AlterOptions): Promise<void>;
  /** Adds what is missing and keeps whatever `schema` does not mention. Refuses a change that would lose data. */
  ensureSchema(schema: Schema | string, options?: AlterOptions): Promise<void>;
  /** Rebuilds the indexes, reverse edges and counts of one predicate, or of all, from the data. */
  reindex(predicate: string | undefined, options?: AlterOptions): Promise<void>;
  drop(target: DropTarget): Promise<void>;

  check(nothing?: undefined, options?: CallOptions): Promise<CheckReport>;
  usage(): Promise<Usage>;
  counts(nothing?: undefined, options?: CallOptions): Promise<Counts>;
  /** Null if the database has never been set up to sync. */
  outbox(): Promise<OutboxReport | null>;
  /** Checkpoints the log into blocks now, and frees the space of whatever was deleted. */
  compact(): Promise<void>;
}

/** `writes` is true if the call can change data or schema, so that losing its reply leaves the outcome unknown. */
export const PLAIN_CALLS: Readonly<Record<keyof PlainCalls, { writes: boolean }>> = {
  explain: { writes: false },
  lookup: { writes: false },
  awaitLive: { writes: false },
  blob: { writes: false },
  history: { writes: true },
  sync: { writes: false },
  alter: { writes: true },
  ensureSchema: { writes: true },
  reindex: { writes: true },
  drop: { writes: true },
  check: { writes: false },
  usage: { writes: false },
  counts: { writes: false },
  outbox: { writes: false },
  compact: { writes: false },
};

/**
 * The subscriptions that need no code of their own either. Each delivers events until the returned function is called.
 * An event is an object that can be cloned, except that its member `error` may be a `GraphError`.
 */
export interface Subscriptions {
  /** Delivers every commit made after this call. */
  changes(listener: (event: ChangeEvent) => void): () => void;
  /** Delivers what happens to the storage. */
  events(listener: (event: DatabaseEvent) => void): () => void;
  /** Delivers each change of what a history can do, before the call that caused it resolves. */
  historyEvents(listener: (event: HistoryEvent) => void): () => void;
  /** Delivers the status of sync, and then each change of it. */
  syncStatus(listener: (status: SyncStatus) => void): () => void;
  /** Delivers the stored problems of sync, and then each change of them. */
  syncProblems(listener: (problems: readonly SyncProblem[]) => void): () => void;
}

export const SUBSCRIPTIONS: Readonly<Record<keyof Subscriptions, true>> = {
  changes: true,
  events: true,
  historyEvents: true,
  syncStatus: true,
  syncProblems: true,
};

/** Builds an object with one member for each name in `PLAIN_CALLS` or in `SUBSCRIPTIONS`. */
export function mapCalls<Name extends string, Member>(
  calls: Readonly<Record<Name, unknown>>,
  memberFor: (name: Name) => Member,
): Record<Name, Member> {
  const names = Object.keys(calls) as Name[];
  return Object.fromEntries(names.map((name) => [name, memberFor(name)])) as Record<Name, Member>;
}

/** What can be done inside a transaction as well as outside. Inputs must not change after the call. */
export interface Session {
  query(request: QueryRequest): Promise<Answer>;
  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult>;
  /** Runs typed writes in order, all together or not at all. */
  runOperations(lists: readonly OperationList[], options?: WriteOptions): Promise<OperationsResult>;
  /**
   * As `mutate`, but takes the caller's own objects and has finished reading them by the time it returns. It returns
   * undefined if it cannot do that, and the caller then passes a copy to `mutate`.
   */
  mutateUncopied?(request: MutateRequest, options?: MutateOptions): Promise<MutateResult> | undefined;
}

/** What a migration works through. */
export interface MigrationSession extends Session, SchemaSteps {}

/** Runs the app's steps after version `from`. It is called again if another tab writes meanwhile. */
export type MigrationSteps = (session: MigrationSession, from: number) => Promise<void>;

/** Every call. Those declared here carry callbacks or streams, or cross to a worker in a faster form than a clone. */
export interface Service extends Session, PlainCalls, Subscriptions {
  /** Runs `work`, again on a conflict, and commits when it resolves. Whatever `work` throws comes back as it is. */
  transaction<T>(work: (session: Session) => Promise<T>, options?: WriteOptions): Promise<T>;
  /** Delivers the first answer and each change to it, until the returned function is called. */
  live(request: LiveRequest, listener: LiveListener): () => void;

  /** Brings the database to the handle's version with `steps`, and declares the schema. Resolves to warnings. */
  declare(app: AppSchema, steps: MigrationSteps | undefined, options?: AlterOptions): Promise<string[]>;

  /** Pulls the source's bytes as fast as it can use them. `steps` migrate a backup of an earlier version. */
  import(
    source: AsyncIterable<Uint8Array>,
    options: ImportOptions,
    schema?: ImportSchema,
    steps?: MigrationSteps,
  ): Promise<ImportResult>;
  /** Reads from one snapshot, which it holds until the iterator ends or is returned. */
  export(options: ExportOptions): AsyncIterable<Uint8Array>;

  /** Gives the engine its way to the sync server. */
  setSyncTransport(transport: SyncTransport): void;

  /** Catches up with other tabs, reconnecting first if suspended. */
  refresh(): Promise<void>;
  /** Closes the storage connection and the commit channel, so that the page can enter the back/forward cache. */
  suspend(): Promise<void>;
  /** Finishes the writes already asked for, stops everything else, and disconnects. */
  close(): Promise<void>;
}
