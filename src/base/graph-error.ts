/** Why a call failed. Codes are stable: programs may switch on them. */
export type ErrorCode =
  /** Text does not parse: DQL, a schema, N-Quads or an imported file. */
  | 'syntax'
  /** An option or argument of a call is wrong. */
  | 'invalid-argument'
  /** A query parses but cannot mean anything: an undefined variable, a function on the wrong type. */
  | 'invalid-query'
  /** A mutation is malformed, does not fit the schema, or removes a node that an edge restricts. */
  | 'invalid-mutation'
  /** A declaration is contradictory, or a schema change would lose data. */
  | 'invalid-schema'
  /** A value does not convert to its predicate's type, is not a valid shape or vector, or breaks a rule. */
  | 'invalid-value'
  /** An imported file is malformed or can be read in more than one way. */
  | 'invalid-file'
  /** A function or reverse edge needs an index that is not declared. */
  | 'missing-index'
  /** A write would give two nodes the same value of a `@unique` predicate, or of several unique fields. */
  | 'not-unique'
  /** The node to change, or the database to rescue, does not exist. */
  | 'not-found'
  /** One of the `limits` was passed. */
  | 'limit-exceeded'
  /** The call's `AbortSignal` fired. */
  | 'aborted'
  /** Other writers kept invalidating the work. Nothing was written. */
  | 'conflict'
  /** A long export or import outlived its hold on the data, as in a tab that was frozen. */
  | 'snapshot-expired'
  /** The handle was opened with `readOnly`. */
  | 'read-only'
  /** The database, a backup or the sync server is in another `version` of the app than this handle. */
  | 'outdated'
  /** The sync server has lost what this device has seen, as after a restore from a backup. */
  | 'diverged'
  /** A step of a migration threw the error that is given as `cause`. Nothing was written. */
  | 'migration-failed'
  /** A scoped handle refused the query, or a sync server the login. */
  | 'forbidden'
  /** The handle or transaction has ended. */
  | 'closed'
  /** This kind of handle cannot do that, or the worker lacks a part that it needs. */
  | 'unsupported'
  /** The disk or the origin's quota is full. */
  | 'quota-exceeded'
  /** There is no IndexedDB here, or the browser denies it. With a `path`: there is no SQLite, or it cannot use the file. */
  | 'storage-unavailable'
  /** Storage refused or aborted the work for another reason, given as `cause`. Nothing was written. */
  | 'storage-failed'
  /** The connection to storage broke and could not be restored. */
  | 'connection-lost'
  /** The stored database vanished while it was open. */
  | 'storage-cleared'
  /** Another connection prevents opening or deleting the database, or has held it for a minute. */
  | 'blocked'
  /** Stored bytes are missing or fail their checksum. */
  | 'corrupt'
  /** A newer release wrote this database. It was left untouched. */
  | 'format-too-new'
  /** A write was cut off, and either applied whole or not at all. */
  | 'outcome-unknown'
  /** The worker did not start, or died. */
  | 'worker-failed'
  /** The worker file is from another release than the page's code. */
  | 'version-mismatch'
  /** A server refused the request, or its answer makes no sense. */
  | 'remote'
  /** A server could not be reached. */
  | 'network'
  /** A server did not answer in time. */
  | 'timeout'
  /** A defect in pocketgraph. */
  | 'internal';

/** What an import could not decide. Import the file again with `{ [option]: choice.value }` added to the options. */
export interface ImportAmbiguity {
  option: 'decimal' | 'dateOrder' | 'firstYear' | 'encoding' | 'types';
  /** The header of the column in doubt. Absent for `encoding`. */
  header?: string;
  /** A few of the cells or lines in doubt, as the file has them. */
  samples: string[];
  /** Each value that the option could have, and how each of the samples would then read. */
  choices: { value: string | number | Record<string, string>; preview: string[] }[];
}

/** Where in a text an error lies, counting from 1, and what led to it. */
export interface ErrorDetails {
  line?: number;
  column?: number;
  cause?: unknown;
  ambiguity?: ImportAmbiguity;
  field?: string;
  value?: unknown;
}

/** Every failure of pocketgraph. The message says where, what, and what would work. */
export class GraphError extends Error {
  override readonly name = 'GraphError';
  readonly code: ErrorCode;
  declare readonly line?: number;
  declare readonly column?: number;
  /** Present when an import option would decide what the file leaves open. */
  declare readonly ambiguity?: ImportAmbiguity;
  /** Where a write was refused: the field's name after a typed write, and otherwise the predicate. */
  declare readonly field?: string;
  /** The value that was refused, unless the fault is that there is none. */
  declare readonly value?: unknown;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    const { line, column, cause, ambiguity, field, value } = details;
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (ambiguity) this.ambiguity = ambiguity;
    if (field !== undefined) this.field = field;
    if (value !== undefined) this.value = value;
    // WebKit gives every error a line and column of its own, which point into our code.
    if (line === undefined) Reflect.deleteProperty(this, 'line');
    else this.line = line;
    if (column === undefined) Reflect.deleteProperty(this, 'column');
    else this.column = column;
  }
}
