// A device says which types and fields it syncs. It is served the part of the server's own schema that has those names, so
// nothing but the names is taken from it.

import { GraphError } from '../../base/errors.js';
import type { SyncedField, SyncedSchema, SyncedType } from '../../contract/sync-data.js';
import { indexSchema } from '../../sync/schema-index.js';

/** What has to agree for two sides to read a field's facts alike. */
const TRAITS = ['type', 'list', 'lang', 'ordered', 'blob'] as const;

/** Throws `outdated` if the server lacks a field or has it with another type, and `invalid-argument` for malformed text. */
export function servedSchemaOf(own: SyncedSchema, text: string): SyncedSchema {
  const index = indexSchema(own);
  const types = parseTypes(text).map(({ name, key, fields }): SyncedType => {
    const type = index.findType(name) ?? outdatedDevice(`has no synced type ${name}`);
    if (key.name !== type.key.name || key.type !== type.key.type) outdatedDevice(`has another key for ${name}`);
    const known = new Set(fields.map((field) => agreeing(field, index.findField(name, field.name), name)));
    return { ...type, fields: type.fields.filter((field) => known.has(field)) };
  });
  return { types: own.types.flatMap(({ name }) => types.find((type) => type.name === name) ?? []) };
}

function agreeing(field: SyncedField, own: SyncedField | undefined, type: string): SyncedField {
  if (!own) outdatedDevice(`has no synced field ${type}.${field.name}`);
  if (TRAITS.some((trait) => field[trait] !== own[trait]))
    outdatedDevice(`has ${type}.${field.name} with another type`);
  return own;
}

function parseTypes(text: string): readonly SyncedType[] {
  const isNamed = (member: { readonly name: unknown }) => typeof member.name === 'string';
  try {
    const { types } = JSON.parse(text) as SyncedSchema;
    if (types.every((type) => isNamed(type) && isNamed(type.key) && type.fields.every(isNamed))) return types;
  } catch {
    // It is no JSON, or lacks a member.
  }
  throw new GraphError('invalid-argument', 'The schema in the request is malformed.');
}

function outdatedDevice(problem: string): never {
  throw new GraphError('outdated', `The server ${problem.slice(0, 300)}. The app and the server need the same schema.`);
}
