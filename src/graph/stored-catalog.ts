// The catalog as JSON. The log holds changes to it, and the manifest holds it as one change to an empty catalog.
//
// Code that ignored a part of the catalog would break the rule or the index that it stands for, and drop it at the next
// checkpoint. So whatever this code does not know is refused by name.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import type { SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import type { IndexSchema, KeySchema } from '../dql/schema-tree.js';
import { COMPOUND_VERSION } from '../indexes/compound.js';
import { INDEX_KINDS } from '../indexes/registry.js';
import { corrupt, formatTooNew } from '../storage/envelope.js';
import { TYPE_IDS } from '../values/codec.js';
import {
  Catalog,
  SPACE_FEATURE,
  type CatalogChange,
  type CompoundIndex,
  type Predicate,
  type TypeEntry,
} from './catalog.js';

/**
 * What a catalog's `requires` may name. A feature belongs here when code without it must not open a database that uses
 * it, and no member of the catalog shows its use.
 */
const FEATURES: readonly string[] = [SPACE_FEATURE];

/** Throws unless the value is right. `where` names the value in the error. */
type Check = (value: unknown, where: string) => void;

function must(test: (value: unknown) => boolean): Check {
  return (value, where) => {
    if (!test(value)) throw corrupt(`the catalog has a wrong ${where}`);
  };
}

function optional(check: Check): Check {
  return (value, where) => value === undefined || check(value, where);
}

function listOf(check: Check): Check {
  return (value, where) => {
    must(Array.isArray)(value, where);
    for (const item of value as unknown[]) check(item, where);
  };
}

function mapOf(check: Check): Check {
  return (value, where) => {
    must(isObject)(value, where);
    for (const item of Object.values(value as object)) check(item, where);
  };
}

/** One of some words. A later release may have more. */
function oneOf(what: string, known: readonly string[]): Check {
  return (value, where) => {
    text(value, where);
    if (!known.includes(value as string)) throw formatTooNew(`the ${what} "${value as string}"`);
  };
}

/** An object with a check for every member of `T`, so that a new member cannot be forgotten. */
function entry<T>(members: Record<keyof T, Check>): Check {
  const checks: [string, Check][] = Object.entries(members);
  return (value, where) => {
    must(isObject)(value, where);
    const found = value as Record<string, unknown>;
    const owner = typeof found.name === 'string' ? ` of ${found.name}` : '';
    const unknown = Object.keys(found).find((member) => !Object.hasOwn(members, member));
    if (unknown !== undefined) throw formatTooNew(`the setting "${unknown}"${owner}`);
    for (const [member, check] of checks) check(found[member], `"${member}"${owner}`);
  };
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const text = must((value) => typeof value === 'string');
const count = must((value) => Number.isSafeInteger(value) && (value as number) >= 0);
const flag = optional(must((value) => typeof value === 'boolean'));

const INDEX = entry<IndexSchema>({ name: text, options: optional(must(isObject)) });

const PREDICATE = entry<Predicate>({
  name: text,
  type: oneOf('value type', Object.keys(TYPE_IDS)),
  list: flag,
  indexes: optional(listOf(INDEX)),
  reverse: flag,
  count: flag,
  lang: flag,
  upsert: flag,
  unique: flag,
  noConflict: flag,
  collate: flag,
  json: flag,
  oneOf: optional(listOf(text)),
  onDelete: optional(oneOf('delete rule', ['cascade', 'restrict'])),
  acyclic: flag,
  id: count,
  inferred: flag,
  languages: listOf(text),
  names: listOf(text),
  versions: mapOf(count),
});

const TYPE = entry<TypeEntry>({
  name: text,
  fields: listOf(text),
  key: optional(entry<KeySchema>({ field: text, generated: flag })),
  indexes: optional(listOf(entry<CompoundIndex>({ fields: listOf(text), unique: flag, id: count, version: count }))),
});

const SYNCED_FIELD = entry<SyncedField>({
  name: text,
  predicate: text,
  type: oneOf('value type', Object.keys(TYPE_IDS)),
  list: flag,
  lang: flag,
  ordered: flag,
  blob: flag,
  text: flag,
  required: flag,
  targets: optional(listOf(text)),
});

const SYNCED_TYPE = entry<SyncedType>({ name: text, key: SYNCED_FIELD, fields: listOf(SYNCED_FIELD) });

const CHANGE = entry<CatalogChange>({
  predicates: optional(listOf(PREDICATE)),
  dropped: optional(listOf(text)),
  types: optional(listOf(TYPE)),
  nextId: optional(count),
  appVersion: optional(count),
  checked: optional(listOf(text)),
  requires: optional(listOf(oneOf('feature', FEATURES))),
  synced: optional(entry<SyncedSchema>({ types: listOf(SYNCED_TYPE) })),
});

export function encodeCatalog(catalog: Catalog): string {
  return encodeCatalogChange(catalog.changeSince(Catalog.of([])) ?? {});
}

export function decodeCatalog(json: string, parts: Parts): Catalog {
  const catalog = Catalog.of([]).apply(decodeCatalogChange(json, parts));
  const ids = new Set<number>();
  const indexes = [...catalog.types.values()].flatMap(({ name, indexes = [] }) =>
    indexes.map(({ id }) => ({ id, name })),
  );
  for (const { id, name } of [...catalog.predicates.values(), ...indexes]) {
    if (id >= catalog.nextId || ids.has(id)) throw corrupt(`the catalog has a wrong "id" of ${name}`);
    ids.add(id);
  }
  return catalog;
}

/** Refuses what could not be read back, since storing it would lock the database. */
export function encodeCatalogChange(change: CatalogChange): string {
  const json = JSON.stringify(change);
  try {
    CHANGE(JSON.parse(json), 'form');
  } catch (cause) {
    throw new GraphError('invalid-schema', 'The schema has a setting that cannot be stored.', { cause });
  }
  return json;
}

export function decodeCatalogChange(json: string, parts: Parts): CatalogChange {
  const change = JSON.parse(json) as CatalogChange;
  CHANGE(change, 'form');
  for (const predicate of change.predicates ?? []) refuseNewerIndexes(predicate, parts);
  for (const { name, indexes } of change.types ?? []) {
    if (indexes?.some(({ version }) => version > COMPOUND_VERSION)) throw formatTooNew(`a compound index of ${name}`);
  }
  return change;
}

/** Writing to an index that this code would fill differently, or not at all, would leave it wrong for good. */
function refuseNewerIndexes({ name, indexes = [], versions }: Predicate, parts: Parts): void {
  for (const index of indexes) {
    const kind = parts.find(INDEX_KINDS, index.name);
    // An index whose part is absent is refused when it is used.
    if (!kind && INDEX_KINDS.names.has(index.name)) continue;
    const knowsOptions = Object.keys(index.options ?? {}).every((option) => Object.hasOwn(kind?.options ?? {}, option));
    if (!kind || !knowsOptions || versions[index.name] > kind.version) {
      throw formatTooNew(`the index ${index.name} on ${name}`);
    }
  }
}
