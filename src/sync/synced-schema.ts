// The catalog's `synced` says which writes go into the outbox, for every handle. Only the app's typed schema changes it.

import { GraphError } from '../base/errors.js';
import type { FixedDefault, SyncDeclaration, SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import type { Schema } from '../dql/schema-tree.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { nodesOfType } from '../graph/compound.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { hasFacts } from '../mutation/alter.js';
import { NO_UIDS, unionAll, type Uids } from '../posting/uids.js';
import { Lineage } from './lineage.js';
import { migrateOutbox } from './migrate-outbox.js';
import { queueFields, queueNodes, type BulkOutbox } from './queue-bulk.js';
import { SchemaMapping } from './schema-mapping.js';
import type { Rehearse } from './step-results.js';

/** The synced part of an app's schema. Throws if there is none, or if it cannot sync. */
export function syncableSchema(declared: SyncDeclaration | undefined): SyncedSchema {
  if (declared && !declared.problems.length) return declared.schema;
  const reason = declared?.problems.join(' ') ?? 'It has to be one that schema() has made.';
  throw new GraphError('invalid-schema', `The schema cannot sync. ${reason}`);
}

/**
 * What syncs once a handle has declared its schema in the database's present version. What that schema does not mention
 * goes on syncing, since another tab may have newer code. With `dropsUnused`, that holds only for what has data.
 */
export async function mergedSchema(graph: Graph, app: Schema, declared: SyncedSchema, dropsUnused: boolean) {
  const types = new Map(declared.types.map((type) => [type.name, type]));
  for (const stored of graph.state.catalog.synced?.types ?? []) {
    const mentioned = app.types.find(({ name }) => name === stored.name)?.fields;
    const own = types.get(stored.name);
    if (!mentioned && (!dropsUnused || (await nodesOfType(graph, stored.name)).length)) types.set(stored.name, stored);
    if (!own) continue;
    const fields = [...own.fields];
    for (const field of stored.fields) {
      if (mentioned?.includes(field.predicate) || fields.some(({ name }) => name === field.name)) continue;
      const predicate = graph.predicate(field.predicate);
      if (!dropsUnused || (predicate && (await hasFacts(graph, predicate)))) fields.push(field);
    }
    types.set(own.name, { ...own, fields });
  }
  return { types: [...types.values()] };
}

/** True if two schemas differ at most in the order of their types and fields. */
export function sameSyncedSchema(a: SyncedSchema, b: SyncedSchema): boolean {
  const describe = ({ name, key, fields }: SyncedType) =>
    JSON.stringify([name, key, fields.map((field) => JSON.stringify(field)).sort()]);
  return String(a.types.map(describe).sort()) === String(b.types.map(describe).sort());
}

interface AdoptionOptions {
  readonly lineage?: Lineage;
  readonly rehearse?: Rehearse | undefined;
  readonly defaults?: readonly FixedDefault[] | undefined;
}

/**
 * Makes `schema` the one that syncs. The outbox follows it, and the data that was local in `before` and syncs now is
 * queued. What a migration has made in between is not, since the server runs the same migration.
 */
export async function adoptSyncedSchema(
  outbox: BulkOutbox,
  before: Graph,
  schema: SyncedSchema,
  { lineage = new Lineage(), rehearse, defaults }: AdoptionOptions = {},
) {
  const { draft } = outbox;
  const { catalog } = before.state;
  draft.setState({ catalog: draft.catalog.with({ synced: schema }) });
  lineage.finish(draft.catalog);
  const old = { catalog, schema: catalog.synced ?? { types: [] } };
  const mapping = new SchemaMapping(old, { catalog: draft.catalog, schema }, lineage);
  await migrateOutbox(outbox, before, mapping, rehearse);
  const newTypes = schema.types.filter((type) => mapping.isNewType(type));
  await queueNodes(outbox, schema, await nodesOf(draft.graph, newTypes, before), defaults);
  const newFields = new Map<SyncedType, SyncedField[]>();
  for (const type of schema.types) {
    const fields = newTypes.includes(type) ? [] : mapping.formerlyLocalIn(type);
    for (const field of fields) {
      const predicate = draft.graph.predicate(field.predicate);
      if (predicate && (await hasFacts(draft.graph, predicate)))
        newFields.set(type, [...(newFields.get(type) ?? []), field]);
    }
  }
  const holders = await nodesOf(draft.graph, [...newFields.keys()], before);
  await queueFields(outbox, schema, holders, (type, field) => newFields.get(type)?.includes(field) ?? false);
}

/** The nodes of some types that were there in `before` already. */
async function nodesOf(graph: Graph, types: readonly SyncedType[], before: Graph): Promise<Uids> {
  const nodes = unionAll(await Promise.all(types.map(({ name }) => nodesOfType(graph, name))));
  const predicate = before.predicate(TYPE_PREDICATE);
  return predicate ? before.column(predicate).run.intersect(VALUES_KEY, nodes) : NO_UIDS;
}
