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
  return (found ??=
    findNodeModule<{ Database: SqliteDriver }>('bun:sqlite')?.Database ??
    findNodeModule<{ DatabaseSync: SqliteDriver }>('node:sqlite')?.DatabaseSync ??
    (await loadPeer()));
}

async function loadPeer(): Promise<SqliteDriver> {
  try {
    const manifest = `${PEER}/package.json`;
    const { version } = (await importAtRunTime(manifest, { with: { type: 'json' } })) as { version: string };
    const { node } = nodeModule('node:process').versions;
    if (parseInt(version) > 12 && parseInt(node) < 22) throw new Error(`version ${version} would crash Node ${node}`);
    const Driver = (await importAtRunTime(PEER)) as SqliteDriver;
    // The compiled half of the package is loaded only now, and may be missing.
    new Driver(':memory:').close();
    return Driver;
  } catch (cause) {
    const problem = `This runtime has no SQLite of its own, and ${PEER} did not load (${messageOf(cause).split('\n')[0]}).`;
    const advice = `Run "npm install ${PEER}@12" and let its install script run, or use Node 22.13 or later.`;
    throw new GraphError('storage-unavailable', `${problem} ${advice}`, { cause });
  }
}

/** Resolves to a module's default export. Bundlers are told to leave it alone, since most apps do not install it. */
async function importAtRunTime(specifier: string, options?: ImportCallOptions): Promise<unknown> {
  const module = (await import(/* @vite-ignore */ /* webpackIgnore: true */ specifier, options)) as {
    default: unknown;
  };
  return module.default;
}
