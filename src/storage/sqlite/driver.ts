// Finds a SQLite library. The three that will do have the same synchronous methods.

import { GraphError, messageOf } from '../../base/errors.js';
import { findNodeModule, nodeModule } from '../../base/node-modules.js';

export interface SqliteStatement {
  run(...values: (number | Uint8Array)[]): unknown;
  all(...values: number[]): unknown[];
  /** Only Bun has it, and keeps the file open until it is called. */
  finalize?(): void;
}

export interface SqliteDatabase {
  exec(sql: string): unknown;
  prepare(sql: string): SqliteStatement;
  close(): unknown;
}

export type SqliteDriver = new (path: string) => SqliteDatabase;

const PEER = 'better-sqlite3';

let found: SqliteDriver | undefined;

/** It fails with `storage-unavailable` if there is none, and says what to install. */
export async function sqliteDriver(): Promise<SqliteDriver> {
  if (found) return found;
  const builtIn =
    findNodeModule<{ Database: SqliteDriver }>('bun:sqlite')?.Database ??
    findNodeModule<{ DatabaseSync: SqliteDriver }>('node:sqlite')?.DatabaseSync;
  try {
    const Driver = builtIn ?? (await loadPeer());
    // A driver may load its compiled half only now, and that may be missing.
    new Driver(':memory:').close();
    return (found = Driver);
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    const advice = `Run "npm install ${PEER}@12" and let its install script run, or use Node 22.13 or later.`;
    const message = builtIn
      ? `This runtime's SQLite did not load (${reason}).`
      : `This runtime has no SQLite of its own, and ${PEER} did not load (${reason}). ${advice}`;
    throw new GraphError('storage-unavailable', message, { cause });
  }
}

async function loadPeer(): Promise<SqliteDriver> {
  // The version is read only as a precaution, and some tools that rewrite imports cannot read it.
  const manifest = await importAtRunTime(`${PEER}/package.json`, { with: { type: 'json' } }).catch(() => ({}));
  const { version = '' } = manifest as { version?: string };
  const { node } = nodeModule('node:process').versions;
  if (parseInt(version) > 12 && parseInt(node) < 22) throw new Error(`version ${version} would crash Node ${node}`);
  return (await importAtRunTime(PEER)) as SqliteDriver;
}

/** Resolves to a module's default export. Bundlers are told to leave it alone, since most apps do not install it. */
async function importAtRunTime(specifier: string, options?: ImportCallOptions): Promise<unknown> {
  const module = (await import(/* @vite-ignore */ /* webpackIgnore: true */ specifier, options)) as {
    default: unknown;
  };
  return module.default;
}
