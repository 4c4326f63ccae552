// The steps of `open` that are the same whether the engine runs in a worker or inline.

import { toPlain } from '../base/plain.js';
import type { Rescued } from '../contract/rescue.js';
import type { CallOptions, EngineOptions, OpenInfo, Service } from '../contract/service.js';
import { isTypedSchema } from '../typed/protocol.js';
import type { Database, OpenOptions, HostingOptions } from './api.js';
import { checkObject, checkText, jobOptions, signalOf, wrongArgument } from './arguments.js';
import { createDatabase } from './database.js';
import { followPageLifecycle } from './lifecycle.js';
import { migrationSteps } from './migrations.js';
import { withGraphErrors } from './requests.js';
import { reportSchemaWarnings } from './schema-warnings.js';
import { syncSettingsOf } from './sync/options.js';
import { startSync } from './sync/start.js';

/** The calls that an engine answers without an open database. */
export interface Engine {
  openEngine(options: EngineOptions): Promise<{ service: Service; info: OpenInfo }>;
  deleteEngine(name: string): Promise<void>;
  rescueEngine(name: string, signal?: AbortSignal): Promise<Rescued>;
}

export function rescueDatabase(
  name: string | { path: string },
  options: CallOptions,
  engine: () => Pick<Engine, 'rescueEngine'>,
): Promise<Rescued> {
  return withGraphErrors(() => engine().rescueEngine(checkText(name as string, 'The name'), signalOf(options)));
}

export function openDatabase(
  options: OpenOptions,
  engineIn: (where: HostingOptions) => Omit<Engine, 'deleteEngine'>,
): Promise<Database> {
  return withGraphErrors(async () => {
    checkObject(options, 'The argument of open', 'an object such as { name: "notes" }');
    const { schema, onProgress, onWarning, worker, migrations, sync: _, ...settings } = options;
    const sync = syncSettingsOf(options);
    const declared = declarationsOf(schema);
    const warn = reportSchemaWarnings({ schema, onWarning });
    const job = jobOptions({ onProgress });
    const typed = isTypedSchema(schema) ? schema : undefined;
    // An app that never gave a version is at 1. Without a schema either, the handle is a tool's and takes any version.
    const version = settings.version ?? (schema === undefined ? undefined : 1);
    const steps = migrationSteps({ migrations, version: settings.version, typed, warn, onProgress: job.onProgress });
    const { service, info } = await engineIn({ worker }).openEngine(toPlain({ ...settings, version }, 'options'));
    const closing = new AbortController();
    followPageLifecycle(service, closing.signal);
    const db = createDatabase(service, info, () => closing.abort(), {
      typed: typed?.$import,
      steps: version === undefined ? undefined : steps,
      sync: sync && typed?.$sync,
    });
    try {
      // Closing frees the worker. The timer lets the app's listeners get the event first.
      service.events(({ kind }) => kind === 'versionchange' && setTimeout(() => void db.close().catch(() => {})));
      if (version === undefined) return db;
      const required = toPlain(typed?.$migration?.required ?? [], 'schema');
      const synced =
        typed?.$sync &&
        toPlain(
          { schema: typed.$sync.schema, problems: typed.$sync.problems, defaults: typed.$sync.defaults },
          'schema',
        );
      const app = {
        schema: declared ?? '',
        required,
        isVersioned: settings.version !== undefined,
        synced,
        startsSync: sync !== undefined,
      };
      for (const warning of await service.declare(app, steps, job)) warn(warning);
      if (sync) await startSync(service, db.sync, sync, closing.signal);
      return db;
    } catch (error) {
      await db.close().catch(() => {});
      throw error;
    }
  });
}

function declarationsOf(schema: OpenOptions['schema']) {
  if (schema === undefined || typeof schema === 'string') return schema;
  if (isTypedSchema(schema)) return toPlain(schema.$tree, 'schema');
  throw wrongArgument('schema', 'schema text, or what schema() returns', schema);
}
