import type { Schema } from '../dql/schema-tree.js';
import type { Graph } from '../graph/graph.js';
import type { Edits } from '../mutation/edits.js';

/** Turns a backup of an earlier version of the app into one of the handle's version. */
export type BackupMigration = (backup: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

/** What an import has to know of the app that runs it. */
export interface ImportingApp {
  /** The schemas that the handle was opened with, which an older backup must not take away. */
  readonly schemas: readonly Schema[];
  /** Absent if the handle was opened with neither a version nor a schema. */
  readonly migrate: BackupMigration | undefined;
}

/** What an import writes through. Nobody else sees any of it until the whole import has succeeded. */
export interface Loader {
  /** The database with everything loaded so far. Take it anew after each `alter` or `write`. */
  readonly graph: Graph;
  /** Whether the database held no facts when the import began, and nobody is known to have made a node since. */
  readonly untouched: boolean;

  /** A uid that nothing uses. It throws unless `reserve` has made room. */
  newUid(): number;
  /** Makes room for at least `count` more calls of `newUid`. It costs nothing while there is room. */
  reserve(count: number): Promise<void>;
  /**
   * Declares that the import writes to uids of its own choosing, up to `highest`, so that none of those is given out
   * afterwards, by `newUid` either. `each` lists those used since the last call. Call it before the `write` that uses them.
   */
  keepUids(highest: number, each: Uint32Array): Promise<void>;

  /** As `db.alter`. Predicates named in `inferred` stay open to widening, as if a write had declared them. */
  alter(schema: Schema, inferred?: readonly string[]): Promise<void>;
  /** Lets the nodes of these types lack their keys. A backup that was rescued from damage may have lost some. */
  allowMissingKeys(types: readonly string[]): void;
  /** Stores files, which stay if the import's facts refer to them. */
  addBlobs(blobs: readonly Blob[]): Promise<void>;
  /** Empties the database, schema included, as part of the import. */
  dropAll(): Promise<void>;
  /**
   * Prepares for a backup that is in this version of the app, and returns the migration that it needs, if any. It refuses
   * a backup that cannot be brought to the database's version.
   */
  admitBackup(version: number): BackupMigration | undefined;
  /** Adds what is missing of the schemas that the handle was opened with. */
  ensureSchema(): Promise<void>;

  /**
   * Applies one batch; 50,000 to 200,000 statements is a good size. A predicate that this import declared by writing to
   * it widens as the data needs: to a list, to `@lang`, from int to float, from mixed scalars to string.
   */
  write(edits: Edits, options: BatchOptions): Promise<void>;
}

export interface BatchOptions {
  /** Values are stored in the type they have, as a backup needs. */
  readonly verbatim: boolean;
  /** Predicates that do not widen to a list. */
  readonly singleValued: ReadonlySet<string>;
  /** Asked before a value replaces another in a predicate that an earlier write inferred. True makes it a list. */
  readonly keepsBoth: (predicate: string) => boolean;
  /** Called with a predicate in which one of the file's values has replaced another. */
  readonly onReplaced: (predicate: string) => void;
}
