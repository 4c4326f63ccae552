import { hasCode, type GraphError } from '../../base/errors.js';
import { Listeners } from '../../base/async.js';
import type { AppSchema, RequiredField } from '../../contract/migration.js';
import type { AlterOptions, MigrationSteps, Service } from '../../contract/service.js';
import { parseSchema } from '../../dql/parse-schema.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { BackupMigration } from '../../bulk/loader.js';
import { outdated } from '../../journal/errors.js';
import type { Transition } from '../../journal/version.js';
import { syncableSchema } from '../../sync/synced-schema.js';
import type { CallTracker } from '../call-tracker.js';
import type { Core } from '../core.js';
import { runEnsureSchema } from '../jobs/schema-changes.js';
import { changedSyncedSchema, runDeclareSync, type SyncTarget } from './declare-sync.js';
import { declareSchema } from './declare.js';
import { runMigration } from './migrate.js';

const NO_SCHEMA: Schema = { predicates: [], types: [] };

/** The app as one handle knows it: its version and its schemas. It stops the handle's writes once they are outdated. */
export class App {
  /** The schemas that the handle declared. They are declared again if the database is cleared or restored. */
  readonly schemas: Schema[] = [];
  /** Fires once, when another tab has moved the database to another version. */
  readonly becameOutdated = new Listeners<GraphError>();
  private required: readonly RequiredField[] = [];
  private version: number;
  private syncTarget: SyncTarget | undefined;

  /** A handle that is given no version, such as a tool's, takes the one that the database has. */
  constructor(
    private readonly core: Core,
    private readonly calls: CallTracker,
    private readonly givenVersion: number | undefined,
    private readonly openScratch: (version: number) => Promise<Service>,
  ) {
    const stored = core.journal.current.catalog.appVersion;
    this.version = givenVersion ?? stored;
    if (stored > this.version) throw outdated(stored, this.version);
    core.journal.transitions.add((transition) => this.onTransition(transition));
  }

  /** Migrates the database if it is behind, and declares the schema. Resolves to warnings about the data. */
  async declare(app: AppSchema, steps: MigrationSteps | undefined, options?: AlterOptions): Promise<string[]> {
    const { core, calls, version } = this;
    const { required } = app;
    const schema = typeof app.schema === 'string' ? parseSchema(app.schema) : app.schema;
    const { startsSync = false } = app;
    // A handle with schema text, or with none, fills the outbox by what the database has stored.
    const syncs = () => startsSync || (app.synced !== undefined && core.journal.current.catalog.synced !== undefined);
    if (syncs()) syncableSchema(app.synced);
    const warnings: string[] = [];
    if (steps && core.journal.current.catalog.appVersion < version) {
      const target = { version, schema, required, synced: app.synced };
      warnings.push(...(await calls.longWrite(options, (task) => runMigration(core, task, target, steps, options))));
    }
    warnings.push(...(await declareSchema(calls, schema, app, options)));
    if (syncs())
      await this.declareSync(
        { schema, synced: syncableSchema(app.synced), defaults: app.synced?.defaults, startsSync },
        options,
      );
    this.schemas.push(schema);
    this.required = [...this.required, ...required];
    return warnings;
  }

  /** Gives the new, empty database the handle's version and schemas, ahead of any write. */
  redeclare(): void {
    const { core, calls, version, syncTarget } = this;
    if (core.journal.refusal) return;
    const target = { version, schema: NO_SCHEMA, required: [] };
    const stop = (error: unknown) => {
      this.stopWrites();
      throw error;
    };
    if (version > 1) calls.inBackground(() => runMigration(core, core.task(), target, undefined).catch(stop));
    for (const schema of this.schemas) calls.inBackground(() => runEnsureSchema(core, core.task(), schema));
    if (syncTarget) calls.inBackground(() => runDeclareSync(core, core.task(), syncTarget));
  }

  /** How an import brings an older backup to the handle's version. Undefined if the handle has no steps to do that. */
  backupMigration(steps: MigrationSteps | undefined, signal: AbortSignal | undefined): BackupMigration | undefined {
    if (!steps) return undefined;
    const { version, required, openScratch } = this;
    const [schema = NO_SCHEMA] = this.schemas;
    // The steps must not meet the data that is here, so they run in a database of their own.
    return async function* (backup) {
      const scratch = await openScratch(version);
      try {
        await scratch.import(backup, { format: 'backup', replace: true, signal });
        await scratch.declare({ schema, required, isVersioned: true }, steps, { signal });
        yield* scratch.export({ format: 'backup' });
      } finally {
        await scratch.close();
      }
    };
  }

  private async declareSync(target: SyncTarget, options: AlterOptions | undefined): Promise<void> {
    const { core, calls } = this;
    this.syncTarget = target;
    if (!(await core.read(calls.task(), (graph) => changedSyncedSchema(graph, target)))) return;
    try {
      await calls.longWrite(options, (task) => runDeclareSync(core, task, target));
    } catch (error) {
      // A handle that cannot write has nothing to queue.
      if (target.startsSync || !hasCode(error, 'read-only')) throw error;
    }
  }

  private onTransition({ before, after, local, gap }: Transition): void {
    const stored = after.catalog.appVersion;
    if (stored === before.catalog.appVersion || stored === this.version) return;
    // Only a restore moves the version of a handle that was given none.
    if (local) this.version = this.givenVersion ?? stored;
    else if (stored > this.version || (before.catalog.appVersion === this.version && gap !== 'cleared'))
      this.stopWrites();
  }

  private stopWrites(): void {
    const { journal } = this.core;
    if (journal.refusal) return;
    journal.refusal = outdated(journal.current.catalog.appVersion, this.version);
    this.becameOutdated.emit(journal.refusal);
  }
}
