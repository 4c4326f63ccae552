// One open SQLite file: its layout, and the statements on it. Every call is synchronous, and none waits for a lock.

import { formatTooNew } from '../envelope.js';
import { TABLES, type Bytes, type TableName } from '../store.js';
import type { SqliteDatabase, SqliteDriver, SqliteStatement } from './driver.js';
import { foreignFile } from './sqlite-errors.js';

/** "PkGr" in the file's header, which tells our files from those of other programs. */
const APPLICATION_ID = 0x506b4772;
/** The version of the tables. The format of the bytes in them has its own. */
const LAYOUT = 1;
/** After a large write, the write-ahead log is cut back to this size. */
const WAL_BYTES = 16_000_000;
/** The engine caches the records themselves, so SQLite only has to hold the upper pages of its trees. */
const CACHE_KILOBYTES = 1000;

export class SqliteFile {
  private readonly statements = new Map<string, SqliteStatement>();

  private constructor(private readonly database: SqliteDatabase) {}

  /** With `strict`, a commit returns once it is on the disk. Otherwise a power cut may take the latest ones. */
  static open(Driver: SqliteDriver, path: string, durability: 'relaxed' | 'strict'): SqliteFile {
    const file = new SqliteFile(new Driver(path));
    try {
      file.setUp(path, durability);
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  private setUp(path: string, durability: 'relaxed' | 'strict'): void {
    // Waiting inside SQLite would stop the thread, and the lock's holder may be on the same one.
    this.database.exec('PRAGMA busy_timeout = 0');
    const [{ id, layout, tables }] = this.rows<{ id: number; layout: number; tables: number }>(`
      SELECT application_id AS id, user_version AS layout, (SELECT count(*) FROM sqlite_master) AS tables
      FROM pragma_application_id, pragma_user_version`);
    const isNew = id === 0 && tables === 0;
    if (!isNew && id !== APPLICATION_ID) throw foreignFile(path);
    if (layout > LAYOUT) throw formatTooNew(`version ${layout} of the SQLite tables`);
    this.database.exec(`
      PRAGMA journal_mode = WAL;
      PRAGMA journal_size_limit = ${WAL_BYTES};
      PRAGMA synchronous = ${durability === 'strict' ? 'FULL' : 'NORMAL'};
      PRAGMA cache_size = -${CACHE_KILOBYTES};
      PRAGMA fullfsync = ON;`);
    if (!isNew) return;
    const create = (table: TableName) =>
      `CREATE TABLE IF NOT EXISTS ${table} (key INTEGER PRIMARY KEY, value BLOB NOT NULL);`;
    this.database.exec(`
      BEGIN IMMEDIATE;
      ${TABLES.map(create).join('\n')}
      PRAGMA application_id = ${APPLICATION_ID};
      PRAGMA user_version = ${LAYOUT};
      COMMIT;`);
  }

  /** Takes the transaction's lock at once, so that nothing later in it can find the file busy. */
  begin(mode: 'read' | 'write'): void {
    this.statement(mode === 'write' ? 'BEGIN IMMEDIATE' : 'BEGIN').run();
    if (mode === 'read') this.rows('SELECT key FROM meta LIMIT 1');
  }

  commit(): void {
    this.statement('COMMIT').run();
  }

  rollBack(): void {
    try {
      this.statement('ROLLBACK').run();
    } catch {
      // The transaction never began, or SQLite has rolled it back by itself.
    }
  }

  keys(table: TableName, from: number, to: number): number[] {
    const sql = `SELECT key FROM ${table} WHERE key BETWEEN ? AND ? ORDER BY key`;
    return this.rows<{ key: number }>(sql, from, to).map(({ key }) => key);
  }

  values(table: TableName, from: number, to: number): Bytes[] {
    const sql = `SELECT value FROM ${table} WHERE key BETWEEN ? AND ? ORDER BY key`;
    // One driver gives a Buffer, whose `slice` does not copy.
    return this.rows<{ value: Bytes }>(sql, from, to).map(
      ({ value }) => new Uint8Array(value.buffer, value.byteOffset, value.length),
    );
  }

  put(table: TableName, key: number, value: Uint8Array): void {
    // Some drivers bind an empty array as NULL.
    this.statement(`INSERT OR REPLACE INTO ${table} VALUES (?, coalesce(?, x''))`).run(key, value);
  }

  delete(table: TableName, from: number, to: number): void {
    this.statement(`DELETE FROM ${table} WHERE key BETWEEN ? AND ?`).run(from, to);
  }

  /** A number that changes whenever another connection commits. */
  dataVersion(): number {
    return this.rows<{ data_version: number }>('PRAGMA data_version')[0].data_version;
  }

  close(): void {
    for (const statement of this.statements.values()) statement.finalize?.();
    this.database.close();
  }

  private rows<Row>(sql: string, ...values: number[]): Row[] {
    return this.statement(sql).all(...values) as Row[];
  }

  private statement(sql: string): SqliteStatement {
    let statement = this.statements.get(sql);
    if (!statement) this.statements.set(sql, (statement = this.database.prepare(sql)));
    return statement;
  }
}
