// The head of a space notes the app that last wrote to it. From that, a server knows whether it may serve the space, and a
// newer one can load the records in order to migrate them.

import { GraphError } from '../../base/errors.js';
import type { SyncedField, SyncedSchema } from '../../contract/sync-data.js';
import type { Schema } from '../../dql/schema-tree.js';
import { indexSchema } from '../../sync/schema-index.js';
import type { ServerApp } from '../space/app.js';
import { isWidening } from './mirror-schema.js';

export interface StoredApp {
  readonly version: number;
  readonly tree: Schema;
  readonly schema: SyncedSchema;
}

export function storedAppOf({ version, declaration, schema }: ServerApp): StoredApp {
  return { version, tree: declaration.schema as Schema, schema };
}

/** Throws `outdated` if the space may hold what `own` does not know. Each record that it wrote would lose that. */
export function refuseNewer(stored: StoredApp, own: StoredApp): void {
  if (stored.version > own.version) {
    const versions = `The space is at version ${stored.version} of the app, and this server at ${own.version}`;
    throw new GraphError('outdated', `${versions}.`);
  }
  const unknown = stored.version === own.version && firstUnknown(stored.schema, own.schema);
  if (!unknown) return;
  const advice = 'To take a field away, or to change it, raise the version.';
  throw new GraphError(
    'outdated',
    `The space has ${unknown}, which this server lacks or has with another type. ${advice}`,
  );
}

function firstUnknown(stored: SyncedSchema, own: SyncedSchema): string | undefined {
  const index = indexSchema(own);
  const fits = (was: SyncedField, is: SyncedField | undefined) =>
    is?.name === was.name && isWidening(was, is) && (is.lang ?? !was.lang);
  for (const { name, key, fields } of stored.types) {
    if (!fits(key, index.findType(name)?.key)) return `the type ${name}`;
    const field = fields.find((each) => !fits(each, index.findField(name, each.name)));
    if (field) return `${name}.${field.name}`;
  }
  return undefined;
}
