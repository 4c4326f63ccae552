// What all of SQLite's adapters share.

import initialize from '@sqlite.org/sqlite-wasm';

export async function open() {
  globalThis.sqlite3ApiConfig = { disable: { vfs: { kvvfs: true, opfs: true, 'opfs-vfs': true, 'opfs-wl': true } } };
  const sqlite = await initialize({ locateFile: () => '/sqlite3.wasm' });
  const pool = await sqlite.installOpfsSAHPoolVfs({});
  const db = new pool.OpfsSAHPoolDb('/bench.db');
  db.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -65536; PRAGMA temp_store = MEMORY');
  const statements = new Map();

  /** Runs a statement, which is prepared once, and gives the first value of its first row. */
  function value(sql, ...parameters) {
    if (!statements.has(sql)) statements.set(sql, db.prepare(sql));
    const statement = statements.get(sql);
    if (parameters.length > 0) statement.bind(parameters);
    const result = statement.step() ? statement.get(0) : undefined;
    statement.reset();
    return result;
  }

  return {
    value,
    /** Rows cross as one JSON text, which is several times as fast as a call for each column. */
    json: (sql, ...parameters) => JSON.parse(value(sql, ...parameters)),
    exec: (sql) => db.exec(sql),
    /** Runs a first load in one transaction, and turns the write-ahead log on after it. */
    bulk(work) {
      db.transaction(work);
      db.exec('PRAGMA journal_mode = WAL');
    },
    close() {
      for (const statement of statements.values()) statement.finalize();
      db.close();
      pool.pauseVfs();
    },
  };
}
