// The head of a space notes the version and the schema of its records. From that, a server knows whether it may serve the space, and a
// newer one can load the records in order to migrate them.

import { GraphError } from '../../base/errors.js';
import type { NodeRecord, SyncedField, SyncedSchema } from '../../contract/sync-data.js';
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

/**
 * Throws `outdated` if `own` cannot write to the space without harm. At one version, it may lack values, which its commits
 * carry over. It may not lack edges, since it would not take them away with their targets.
 */
export function refuseNewer(stored: StoredApp, own: StoredApp): void {
  if (stored.version > own.version) {
    const versions = `The space is at version ${stored.version} of the app, and this server at ${own.version}`;
    throw new GraphError('outdated', `${versions}.`);
  }
  const misfit = stored.version === own.version && firstMisfit(stored.schema, own.schema);
  if (!misfit) return;
  const advice = 'To take an edge away, or to change a field, raise the version.';
  throw new GraphError(
    'outdated',
    `The space has ${misfit}, which this server lacks or has with another type. ${advice}`,
  );
}

/** What a space holds once `own` has written to it. Within a version nothing is taken away, as in any database. */
export function appAfter(stored: StoredApp | undefined, own: StoredApp): StoredApp {
  if (stored?.version !== own.version) return own;
  const { tree, schema } = stored;
  return {
    version: own.version,
    tree: {
      predicates: merged(tree.predicates, own.tree.predicates),
      types: merged(tree.types, own.tree.types, (was, is) => ({
        ...is,
        fields: [...new Set([...is.fields, ...was.fields])],
      })),
    },
    schema: {
      types: merged(schema.types, own.schema.types, (was, is) => ({ ...is, fields: merged(was.fields, is.fields) })),
    },
  };
}

/** Splits the fields of a record into those that a schema has and the others. */
export function splitFields({ type, fields = {} }: NodeRecord, schema: SyncedSchema) {
  const index = indexSchema(schema);
  const entries = Object.entries(fields);
  const those = (areKnown: boolean) =>
    Object.fromEntries(entries.filter(([name]) => areKnown === Boolean(index.findField(type, name))));
  return { known: those(true), unknown: those(false) };
}

function merged<T extends { readonly name: string }>(
  stored: readonly T[],
  own: readonly T[],
  join = (_: T, is: T) => is,
) {
  const all = new Map(stored.map((each) => [each.name, each]));
  for (const is of own) {
    const was = all.get(is.name);
    all.set(is.name, was ? join(was, is) : is);
  }
  return [...all.values()];
}

function firstMisfit(stored: SyncedSchema, own: SyncedSchema): string | undefined {
  const index = indexSchema(own);
  const isRenamed = ({ predicate }: SyncedField) => [...index.predicates].includes(predicate);
  const fits = (was: SyncedField, is: SyncedField | undefined) =>
    is ? is.name === was.name && isWidening(was, is) && (is.lang ?? !was.lang) : was.type !== 'uid' && !isRenamed(was);
  for (const { name, key, fields } of stored.types) {
    const field = fits(key, index.findType(name)?.key)
      ? fields.find((each) => !fits(each, index.findField(name, each.name)))
      : key;
    if (field) return `${name}.${field.name}`;
  }
  return undefined;
}
