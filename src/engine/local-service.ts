import { Mutex } from '../base/async.js';
import { GraphError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { BlobRef } from '../contract/blob.js';
import type { Explanation } from '../contract/explanation.js';
import type { ExportOptions, ImportOptions, ImportResult, ImportSchema } from '../contract/import-export.js';
import type { AppSchema } from '../contract/migration.js';
import type { OperationList, OperationsResult } from '../contract/operations.js';
import type {
  AlterOptions,
  Answer,
  CallOptions,
  ChangeEvent,
  CheckReport,
  Counts,
  DropTarget,
  LiveListener,
  LiveRequest,
  LookupRequest,
  LookupResult,
  MigrationSteps,
  MutateOptions,
  MutateRequest,
  MutateResult,
  OutboxReport,
  QueryRequest,
  Service,
  Session,
  DatabaseEvent,
  Usage,
  WriteOptions,
} from '../contract/service.js';
import type { SyncCommand, SyncProblem, SyncStatus, SyncTransport } from '../contract/sync-link.js';
import type { HistoryCommand, HistoryEvent } from '../contract/undo.js';
import { locateInMutation, locateInQuery } from '../dql/locate.js';
import { parseSchema } from '../dql/parse-schema.js';
import type { Schema } from '../dql/schema-tree.js';
import { WORD_LOOKUPS } from '../indexes/registry.js';
import type { BlobJob } from '../journal/blob-job.js';
import type { WriteTask } from '../journal/writer.js';
import { explainQuery } from '../query/execute.js';
import type { StoreConnection } from '../storage/connection.js';
import type { StoreEvent } from '../storage/store.js';
import { BLOB_STORES } from './blobs/blob-store.js';
import { CallTracker } from './call-tracker.js';
import type { Core } from './core.js';
import { checkIntegrity } from './inspect/check.js';
import { countGraph } from './inspect/counts.js';
import { reportOutbox } from './inspect/outbox.js';
import { usageOf } from './inspect/usage.js';
import { compactStorage } from './jobs/compact.js';
import { runExport } from './jobs/export.js';
import { importerFor } from './jobs/importer.js';
import {
  finishBuildingIndexes,
  hasBuildingIndexes,
  runAlter,
  runDrop,
  runReindex,
  upgradeIndexes,
} from './jobs/schema-changes.js';
import { ChangeFeeds } from './live/change-feeds.js';
import { CommitChannel } from './live/commit-channel.js';
import { LiveQueries } from './live/live-queries.js';
import { App } from './migration/app.js';
import { answerQuery, enforceScope } from './read/answer-query.js';
import { SYNC_SUPPORT, type SyncController } from './sync/extension.js';
import { TransactionRunner } from './transaction/runner.js';
import { UNDO_SUPPORT } from './undo/extension.js';
import { executeCommit, type PreparedWrite } from './write/execute.js';
import { prepareRequest } from './write/parse-request.js';
import { prepareOperations } from './write/prepare-operations.js';

interface HandleSettings {
  readonly readOnly: boolean;
  readonly version: number | undefined;
  /** The name of the channel on which other tabs announce their commits. */
  readonly channel?: string;
  /** Opens an empty database in memory, with the same parts and limits. */
  readonly openScratch: (version: number) => Promise<Service>;
}

/** The service of a database in this thread. Each call only hands its work to the module that does it. */
export class LocalService implements Service {
  private readonly calls: CallTracker;
  private readonly transactions: TransactionRunner;
  private readonly commitChannel: CommitChannel | undefined;
  private readonly liveQueries: LiveQueries;
  private readonly feeds: ChangeFeeds;
  private readonly app: App;
  private readonly readOnly: boolean;
  private closing: Promise<void> | undefined;
  private syncController: SyncController | undefined;
  private catchingUp = false;
  private readonly indexBuilds = new Mutex();

  constructor(
    private readonly core: Core,
    private readonly connection: StoreConnection,
    { readOnly, version, channel, openScratch }: HandleSettings,
  ) {
    this.readOnly = readOnly;
    this.calls = new CallTracker(core, readOnly);
    this.app = new App(core, this.calls, version, openScratch);
    this.app.becameOutdated.add((error) => this.onOutdated(error));
    this.transactions = new TransactionRunner(core, () => this.calls.checkWritable());
    this.liveQueries = new LiveQueries(core);
    this.feeds = new ChangeFeeds(core);
    this.commitChannel = channel === undefined ? undefined : new CommitChannel(channel, () => this.catchUpSoon());
    core.journal.written.add(() => this.commitChannel?.notify());
    connection.writeStarted.add(() => this.commitChannel?.notifyIfDisconnected());
    core.journal.released.add(() => this.calls.inBackground(() => core.leases.collectGarbage()));
    core.journal.transitions.add(({ gap }) => gap === 'cleared' && this.onCleared());
  }

  async start(created: boolean): Promise<void> {
    const { core } = this;
    this.commitChannel?.connect();
    if (!this.readOnly) await core.upgradeFormat();
    if (!this.readOnly) await upgradeIndexes(core);
    // A commit may have been announced just before the channel was there to hear it.
    if (this.commitChannel) this.catchUpSoon();
    if (!created && !this.readOnly) core.checkpointer.resume();
    this.buildIndexesSoon();
  }

  onStoreEvent(event: StoreEvent): void {
    if (event === 'lost' || event === 'changed') return this.catchUpSoon();
    if (event === 'versionchange') {
      const reason = new GraphError(
        'closed',
        'The database was closed because another tab is upgrading or deleting it.',
      );
      void this.connection.close(reason);
      this.closing ??= this.shutDown(reason, false);
    }
    this.core.events.emit({ kind: event });
  }

  async query(request: QueryRequest): Promise<Answer> {
    const { query, vars, scope, signal } = request;
    const { queryCache, journal, limits } = this.core;
    const task = this.calls.task(signal);
    try {
      const tree = queryCache.treeOf(query, vars);
      const { catalog } = journal.current;
      return queryCache.withSpellingWarnings(
        await this.core.read(task, (graph) => answerQuery(graph, tree, scope, request)),
        request,
        tree,
        catalog,
      );
    } catch (error) {
      throw locateInQuery(error, query, limits);
    }
  }

  async explain({ query, vars, scope }: QueryRequest, options?: CallOptions): Promise<Explanation> {
    const task = this.calls.task(options?.signal);
    try {
      const tree = this.core.queryCache.treeOf(query, vars);
      return await this.core.read(task, async (graph) => {
        if (scope) await enforceScope(graph, tree, scope);
        return explainQuery(graph, tree);
      });
    } catch (error) {
      throw locateInQuery(error, query, this.core.limits);
    }
  }

  async lookup({ kind, predicate: field, text }: LookupRequest): Promise<LookupResult> {
    const [name, lang] = field.split('@');
    const lookup = this.core.parts.require(WORD_LOOKUPS, 'lookup');
    return this.core.read(this.calls.task(), async (graph) => {
      const predicate = graph.predicate(name);
      if (predicate) return lookup.run(graph.column(predicate, lang), kind, text);
      return kind === 'count' ? 0 : kind === 'word' ? {} : [];
    });
  }

  blob(ref: BlobRef, options?: CallOptions): Promise<File> {
    const { core, syncController } = this;
    const read = (task: Task) => core.parts.require(BLOB_STORES, 'blob').read(core, ref, task, syncController);
    return this.calls.longTask(options, read, 'stop');
  }

  async mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult> {
    this.calls.checkWritable();
    const { queryCache, limits } = this.core;
    try {
      return await this.submit(prepareRequest(request, queryCache, limits, options), options);
    } catch (error) {
      throw locateInMutation(error, request, limits);
    }
  }

  async runOperations(lists: readonly OperationList[], options?: WriteOptions): Promise<OperationsResult> {
    this.calls.checkWritable();
    const owner: { blobs?: BlobJob } = {};
    const write = prepareOperations(lists, this.core, this.calls.task(options?.signal), owner);
    const { blobs } = owner;
    return blobs ? this.submit(write, options, blobs).finally(() => blobs.end()) : this.submit(write, options);
  }

  transaction<T>(work: (session: Session) => Promise<T>, options?: WriteOptions): Promise<T> {
    return this.calls.longTask(options, (task) => this.transactions.run(work, task, options), 'stop');
  }

  live(request: LiveRequest, listener: LiveListener): () => void {
    this.calls.checkOpen();
    return this.liveQueries.start(request, listener);
  }

  async awaitLive(id: number): Promise<void> {
    this.calls.checkOpen();
    await this.liveQueries.caughtUp(id);
  }

  changes(listener: (event: ChangeEvent) => void): () => void {
    this.calls.checkOpen();
    return this.feeds.start(listener);
  }

  events(listener: (event: DatabaseEvent) => void): () => void {
    return this.core.events.add(listener);
  }

  async history(command: HistoryCommand, options?: CallOptions): Promise<boolean> {
    const core = this.calls.checkOpen();
    core.recorder ??= core.parts.require(UNDO_SUPPORT, 'undoManager').newRecorder(core);
    return core.recorder.run(command, core.task(options?.signal));
  }

  historyEvents(listener: (event: HistoryEvent) => void): () => void {
    return this.calls.checkOpen().historyEvents.add(listener);
  }

  async sync(command: SyncCommand, options?: CallOptions): Promise<void> {
    await this.requireSync().run(command, options);
  }

  syncStatus(listener: (status: SyncStatus) => void): () => void {
    return this.requireSync().onStatus(listener);
  }

  syncProblems(listener: (problems: readonly SyncProblem[]) => void): () => void {
    return this.requireSync().onProblems(listener);
  }

  setSyncTransport(transport: SyncTransport): void {
    this.requireSync().transport = transport;
  }

  alter(schema: string, options?: AlterOptions): Promise<void> {
    return this.calls.longWrite(options, (task) => runAlter(this.core, task, parseSchema(schema), options));
  }

  async ensureSchema(schema: Schema | string, options?: AlterOptions): Promise<void> {
    await this.declare({ schema, required: [], isVersioned: false }, undefined, options);
  }

  async declare(app: AppSchema, steps: MigrationSteps | undefined, options?: AlterOptions): Promise<string[]> {
    const warnings = await this.app.declare(app, steps, options);
    this.buildIndexesSoon();
    return warnings;
  }

  reindex(predicate: string | undefined, options?: AlterOptions): Promise<void> {
    return this.calls.longWrite(options, (task) => runReindex(this.core, task, predicate, options));
  }

  drop(target: DropTarget): Promise<void> {
    return this.calls.longWrite(undefined, (task) => runDrop(this.core, task, target));
  }

  async import(
    source: AsyncIterable<Uint8Array>,
    options: ImportOptions,
    schema?: ImportSchema,
    steps?: MigrationSteps,
  ): Promise<ImportResult> {
    this.calls.checkWritable();
    const importer = importerFor(this.core.parts, options.format);
    const app = { schemas: this.app.schemas, migrate: this.app.backupMigration(steps, options.signal) };
    const run = (task: Task) => importer.run(this.core, task, source, options, app, schema);
    // An import puts back the indexes that were building when it began.
    return this.calls.longTask(options, run, 'stop').finally(() => this.buildIndexesSoon());
  }

  async *export(options: ExportOptions): AsyncGenerator<Uint8Array> {
    yield* runExport(this.calls.checkOpen(), options);
  }

  check(_?: undefined, options?: CallOptions): Promise<CheckReport> {
    return this.calls.longTask(options, (task) => checkIntegrity(this.core, task), 'stop');
  }

  async usage(): Promise<Usage> {
    const { core, connection } = this;
    return core.read(this.calls.task(), (graph) => usageOf(core.journal, graph, connection.io));
  }

  async counts(_?: undefined, options?: CallOptions): Promise<Counts> {
    return this.core.read(this.calls.task(options?.signal), countGraph);
  }

  async outbox(): Promise<OutboxReport | null> {
    return this.core.read(this.calls.task(), reportOutbox);
  }

  compact(): Promise<void> {
    return this.calls.longWrite(undefined, (task) => compactStorage(this.core, this.feeds, task));
  }

  async refresh(): Promise<void> {
    const { journal } = this.calls.checkOpen();
    this.commitChannel?.connect();
    this.syncController?.setSuspended(false);
    await journal.catchUp();
    this.liveQueries.retry();
    await this.feeds.setSuspended(false);
  }

  async suspend(): Promise<void> {
    // A suspended page may never see its write end. Other tabs' reads queue behind the write, so notify them now.
    if (this.connection.isWriting) this.commitChannel?.notify();
    this.commitChannel?.disconnect();
    this.syncController?.setSuspended(true);
    void this.feeds.setSuspended(true);
    await this.connection.disconnect();
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown(new GraphError('closed', 'The database is closed. Open it again.'), true));
  }

  private async shutDown(reason: GraphError, orderly: boolean): Promise<void> {
    const { writer, checkpointer, leases } = this.core;
    this.calls.close(reason);
    this.liveQueries.end(reason, !orderly);
    await this.calls.drained();
    (await writer.lock())();
    await this.feeds.end();
    await checkpointer.finish(orderly && !this.readOnly);
    await Promise.all([...leases.held].map((lease) => lease.release()));
    this.commitChannel?.disconnect();
    await this.connection.close(reason);
  }

  private requireSync(): SyncController {
    const core = this.calls.checkOpen();
    return (this.syncController ??= core.parts.require(SYNC_SUPPORT, 'sync').newController(core, this.calls));
  }

  private submit<Result extends object>(
    write: PreparedWrite<Result>,
    options?: MutateOptions,
    blobs?: BlobJob,
  ): Promise<Result> {
    const { writer, recorder } = this.core;
    const queued: WriteTask<Result> = {
      task: this.calls.task(options?.signal),
      origin: options?.origin,
      blobs,
      execute: (draft) => executeCommit(this.core, draft, write, options),
    };
    return writer.submit(recorder?.record(queued) ?? queued);
  }

  /** A catch-up that is still queued will see any newer commit too, so a second one is not started. */
  private catchUpSoon(): void {
    if (this.catchingUp) return;
    this.catchingUp = true;
    this.calls.inBackground(() => this.core.journal.catchUp(() => (this.catchingUp = false)));
  }

  /** Builds, one job after another, the indexes that are `building`. Closing stops that, and the next opening resumes. */
  private buildIndexesSoon(): void {
    const { core, calls } = this;
    if (this.readOnly || !hasBuildingIndexes(core.journal.current.catalog)) return;
    const build = (task: Task) => this.indexBuilds.run(() => finishBuildingIndexes(core, task));
    calls.inBackground(() => calls.longTask(undefined, build, 'stop'));
  }

  private onOutdated(error: GraphError): void {
    this.liveQueries.end(error, true);
    this.core.events.emit({ kind: 'outdated' });
  }

  private onCleared(): void {
    this.core.events.emit({ kind: 'cleared' });
    if (!this.readOnly) this.app.redeclare();
  }
}
