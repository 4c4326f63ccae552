// What the page and the engine say to each other while a database moves to an app's next version. The app's steps run
// on the page, and work through a session on a draft that nobody else sees.

import type { PredicateSchema, Schema } from '../dql/schema-tree.js';
import type { SyncDeclaration } from './sync-data.js';

/** A field that every node of a type has to have. */
export type RequiredField = readonly [type: string, predicate: string];

/** What an app declares when it opens a database. */
export interface AppSchema {
  readonly schema: Schema | string;
  readonly required: readonly RequiredField[];
  /** True if the app gave a `version`. Data that lacks a required field is then refused, and not only warned of. */
  readonly isVersioned: boolean;
  /** What a typed schema would sync. */
  readonly synced?: SyncDeclaration | undefined;
  /** True if the app gave the option `sync`. From then on, every handle of the database fills its outbox. */
  readonly startsSync?: boolean;
}

/** A change to the schema that only a migration can make. */
export type SchemaStep =
  /** Changes nothing, and so only gives the schema. */
  | { readonly kind: 'describe' }
  /** Changes nothing. The present `each` asked for `read` and named `predicates` in its patches, though perhaps of no node. */
  | { readonly kind: 'mention'; readonly read: readonly string[]; readonly predicates: readonly string[] }
  /** Adds those predicates and indexes of the app's schema that agree with the stored ones, but none of its rules. */
  | { readonly kind: 'anticipate' }
  | { readonly kind: 'alter'; readonly schema: string }
  | { readonly kind: 'rename-type' | 'rename-predicate'; readonly from: string; readonly to: string }
  | { readonly kind: 'drop-type' | 'drop-predicate'; readonly name: string }
  /** Declares or widens a predicate that is about to be rewritten, and lifts its rules. */
  | { readonly kind: 'unlock'; readonly predicate: PredicateSchema }
  /** Puts `from` in the place of `to`, and converts the values that are still in `to`. */
  | { readonly kind: 'replace'; readonly from: string; readonly to: string };

/** Each step resolves to the schema as it then is. */
export interface SchemaSteps {
  changeSchema(step: SchemaStep): Promise<Schema>;
}
