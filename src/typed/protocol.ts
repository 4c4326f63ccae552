// All that a handle needs to know of typed queries, writes and schemas. Each is a plain object with a `kind`, so a
// page that uses none of them bundles none of their code.

import type { OperationList, OperationOutcome } from '../contract/operations.js';
import type { ImportSchema } from '../contract/import-export.js';
import type { RequiredField, SchemaSteps } from '../contract/migration.js';
import type { BuildProgress, Data, MutateRequest, MutateResult, PredicateTypes } from '../contract/service.js';
import type { SyncDeclaration } from '../contract/sync-data.js';
import type { Schema } from '../dql/schema-tree.js';
import type { DataQuery } from '../dql/tree.js';

/** A query whose answer has the type `Result`. Run it with `db.query` or watch it with `db.live`. */
export interface TypedQuery<Result = unknown> {
  readonly kind: 'typed-query';
  /** The query as plain JSON, which `printQuery` renders as DQL. */
  readonly tree: DataQuery;
  /** The types that the query takes its predicates to have. It fails if the database declares others. */
  readonly types?: PredicateTypes;
  /** Turns Dgraph's `data` object, the answer to `tree`, into the result. It leaves `data` as it is. */
  readonly decode: (data: Data) => Result;
}

/** The `decode` of a query that a schema built. With `'shared'`, neither the answer nor the result will ever be changed. */
export type SharedDecoder<Result = unknown> = (data: Data, use?: 'shared') => Result;

/** A text that tells apart queries whose trees are equal, but whose results have other keys. */
export function resultKeysOf(query: TypedQuery): string {
  return (query as { readonly resultKeys?: string }).resultKeys ?? '';
}

/** A query for a page, as `useLiveInfiniteQuery` sees it. */
export interface PagedQuery<Result> extends TypedQuery<Result> {
  /** The same query for this many pages at once. */
  readonly withPages?: (pages: number) => TypedQuery<Result>;
}

/** A change whose outcome has the type `Result`. Nothing happens until it is given to `db.mutate` or `tx.mutate`. */
export interface TypedWrite<Result = unknown> {
  readonly kind: 'typed-write';
  /** The same change as one DQL request, which is built when it is first read. */
  readonly request: MutateRequest;
  /** Turns the outcome of `request` into the result. It throws only when the request changed nothing. */
  readonly decode: (outcome: MutateResult) => Result;
}

/** What `schema()` returns, as `open` sees it. Its other members are node types, whose names cannot start with `$`. */
export interface TypedSchema {
  /** The predicates and types that the schema declares, as plain JSON. */
  readonly $tree: Schema;
  /** What `open` and `connect` warn of. */
  readonly $warnings?: readonly string[];
  /** What `import` needs to fill the fields. */
  readonly $import?: ImportSchema;
  /** What a migration needs to read and write the fields. */
  readonly $migration?: TypedMigration;
  /** What a device and a server need to sync the fields. */
  readonly $sync?: TypedSync;
}

export interface TypedSync extends SyncDeclaration {
  /** Refuses a value that a typed write could not have stored in the field. `output` is the value as an answer has it. */
  check(type: string, field: string, output: unknown): void;
  /** Refuses a write whose values `check` would refuse, since a validator does not accept its own output. */
  checkWrite(list: OperationList): void;
}

/** The steps of a migration that work with typed values. */
export interface TypedMigration {
  readonly required: readonly RequiredField[];
  /** Whether the schema has this type, or this field that is named as `Type.field`. */
  declares(name: string): boolean;
  /** The predicate that stores such a field. Any other name is given back, and so is that of a reverse field. */
  predicateOf(name: string): string;
  each(access: MigrationAccess, type: string, fields: readonly string[], change: (row: Data) => unknown): Promise<void>;
  fill(access: MigrationAccess, field: string, value: unknown): Promise<void>;
  /** Runs after the last step. It checks the text of `json()` fields, and converts the fields that no longer are. */
  finishJson(access: MigrationAccess): Promise<void>;
}

/** The draft of a migration, as those steps use it. */
export interface MigrationAccess extends SchemaSteps {
  query<Result>(query: TypedQuery<Result>): Promise<Result>;
  mutate(writes: readonly TypedWrite[]): Promise<unknown>;
  onProgress?: ((progress: BuildProgress) => void) | undefined;
}

/** What a typed write means, and how its result is read. A handle runs this in place of `request`. */
export interface WriteIntent {
  readonly list: OperationList;
  readonly read: (outcome: OperationOutcome) => unknown;
  /** The name of the field that a predicate stores, for an error that names the predicate. */
  readonly fieldOf: (predicate: string) => string | undefined;
}

/**
 * The member is not enumerable, so a copy of the write with another `request` or `decode` runs as those say. It is a
 * function, which a framework's proxy leaves as it is.
 */
export function withIntent(write: TypedWrite, intent: WriteIntent): TypedWrite {
  return Object.defineProperty(write, 'intent', { value: () => intent });
}

/** Undefined for anything but a write that a schema built. */
export function intentOf(write: unknown): WriteIntent | undefined {
  return isTypedWrite(write) ? (write as { intent?: () => WriteIntent }).intent?.() : undefined;
}

/** The tree that says what a query means, which a handle runs in place of `tree`. A copy of a query has none either. */
export function intentTreeOf(query: unknown): DataQuery | undefined {
  return isTypedQuery(query) ? (query as { intent?: () => DataQuery }).intent?.() : undefined;
}

function kindOf(input: unknown): unknown {
  return (input as { kind?: unknown } | null | undefined)?.kind;
}

export function isTypedQuery(input: unknown): input is TypedQuery {
  return kindOf(input) === 'typed-query';
}

export function isTypedWrite(input: unknown): input is TypedWrite {
  return kindOf(input) === 'typed-write';
}

export function isTypedSchema(input: unknown): input is TypedSchema {
  return typeof input === 'object' && input !== null && '$tree' in input;
}
