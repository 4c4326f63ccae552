import { GraphError } from '../../base/errors.js';
import { toPlain } from '../../base/plain.js';
import type { Migration, Transaction } from '../../client/api.js';
import { checkFunction, wrongArgument } from '../../client/arguments.js';
import { migrationSteps } from '../../client/migrations.js';
import { reportSchemaWarnings } from '../../client/schema-warnings.js';
import type { AppSchema } from '../../contract/migration.js';
import type { MigrationSteps } from '../../contract/service.js';
import type { SyncChange, SyncedSchema } from '../../contract/sync-data.js';
import { isTypedSchema, type TypedSchema, type TypedSync } from '../../typed/protocol.js';
import { servedSchemaOf } from './device-schema.js';

/** One write of a device, which has just been applied and is not committed yet. */
export interface WriteEvent {
  readonly user: string;
  readonly space: string;
  /** The steps of the write, as its author meant them. */
  readonly changes: readonly SyncChange[];
  /** Sees the space with the write in it. What it writes commits with the write, or not at all. */
  readonly tx: Transaction;
  /** Rejects the write, with a message for its author. It throws, so nothing after it runs. */
  readonly reject: (message?: string) => never;
}

/** It may run more than once for a write, so it must have no effects outside `tx`. */
export type OnWrite = (event: WriteEvent) => unknown;

export interface ServerAppOptions {
  /** The same schema as the devices have. It may have more fields and types than theirs. */
  schema: TypedSchema;
  /** The version of the app. Only devices with the same version sync. */
  version?: number | undefined;
  /** For each `version`, the step that leads to it from the one before. Each space runs it once. */
  migrations?: Readonly<Record<number, Migration>> | undefined;
  /** Called in the transaction of each write from a device. It can query, reject the write, or write more. */
  onWrite?: OnWrite | undefined;
  /** Called with each warning about `schema` and the stored data. Without it, they go to the console. */
  onWarning?: ((warning: string) => void) | undefined;
}

/** The devices of one version differ only by the fields that were added during it, so there are few schemas to remember. */
const MAX_KNOWN_SCHEMAS = 16;

/** What all the spaces of a server share: the app's schema, version, migrations and hook. */
export class ServerApp {
  readonly version: number;
  readonly schema: SyncedSchema;
  readonly declaration: AppSchema;
  readonly steps: MigrationSteps;
  readonly checkValue: TypedSync['check'];
  readonly onWrite: OnWrite | undefined;
  readonly warn: (warning: string) => void;
  private readonly served = new Map<string, SyncedSchema>();

  constructor({ schema: typed, version, migrations, onWrite, onWarning }: ServerAppOptions) {
    if (!isTypedSchema(typed) || !typed.$sync) throw wrongArgument('schema', 'what schema() returns', typed);
    const { schema, problems, check } = typed.$sync;
    if (problems.length) throw new GraphError('invalid-schema', `The schema cannot sync. ${problems.join(' ')}`);
    if (version !== undefined && !(Number.isSafeInteger(version) && version >= 1))
      throw new GraphError('invalid-argument', 'The option version must be a whole number, at least 1.');
    if (onWrite !== undefined) checkFunction(onWrite, 'onWrite');
    this.version = version ?? 1;
    this.schema = schema;
    this.checkValue = check;
    this.onWrite = onWrite;
    this.warn = reportSchemaWarnings({ schema: typed, onWarning });
    this.steps = migrationSteps({ migrations, version, typed, warn: this.warn, onProgress: undefined });
    const required = typed.$migration?.required ?? [];
    this.declaration = toPlain({ schema: typed.$tree, required, isVersioned: version !== undefined }, 'schema');
  }

  /** The part of the schema that a device knows. Throws `outdated` if the device cannot sync with this server. */
  accept(version: number, schemaText: string): SyncedSchema {
    if (version !== this.version) {
      throw new GraphError(
        'outdated',
        `The server is at version ${this.version} of the app, and this device at ${version}.`,
      );
    }
    let schema = this.served.get(schemaText);
    if (schema) return schema;
    schema = servedSchemaOf(this.schema, schemaText);
    // No device that is in use has a longer text than the server's own would be, give or take its spelling.
    if (schemaText.length > 2 * JSON.stringify(this.schema).length) return schema;
    if (this.served.size === MAX_KNOWN_SCHEMAS) this.served.clear();
    this.served.set(schemaText, schema);
    return schema;
  }
}
