import { deleteDB, openDB, unwrap, type IDBPDatabase } from 'idb';
import { isUint8Array } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { corrupt } from './envelope.js';
import { connectionLost, openError, transactionError } from './idb-errors.js';
import { replaceLogSoon } from './leveldb-log-rotation.js';
import { collectWrites, TABLES, type Reading, type Store, type StoreEvent, type Table, type Writing } from './store.js';
import { Watchdog, type Wait } from './watchdog.js';

const IDB_VERSION = 1;
const OPEN_PATIENCE_S = 10;
const TRANSACTION_PATIENCE_S = 60;
/** How long other connections get to close once a delete has asked them to. */
const DELETE_PATIENCE_MS = 3000;

/** The name of the IndexedDB database, and of its channel. The prefix keeps clear of the app's other databases. */
export function storageName(name: string): string {
  return `pocketgraph:${name}`;
}

/** A store in IndexedDB. It connects when first used, and again after its connection is lost. */
export class IdbStore implements Store {
  private connection: Promise<IDBPDatabase> | undefined;
  private readonly running = new Set<Promise<unknown>>();
  private readonly watchdog: Watchdog;
  private wasLost = false;
  private replaceLogNow: (() => Promise<void>) | undefined;

  constructor(
    private readonly name: string,
    private readonly durability: IDBTransactionDurability,
    private readonly report: (event: StoreEvent) => void,
  ) {
    this.watchdog = new Watchdog(report);
  }

  read<T>(tables: readonly Table[], work: (reading: Reading) => Promise<T>): Promise<T> {
    return this.transact(tables, 'readonly', (transaction) => work(readingOf(transaction)));
  }

  write<T>(tables: readonly Table[], work: (writing: Writing) => Promise<T>): Promise<T> {
    return this.transact(tables, 'readwrite', async (transaction) => {
      const [result, writes] = await collectWrites(readingOf(transaction), work);
      // One synchronous run and an explicit commit: some Safari versions commit whatever a dying worker had issued.
      for (const write of writes) {
        const table = transaction.objectStore(write.table);
        if ('value' in write) table.put(write.value, write.key);
        else table.delete(IDBKeyRange.bound(write.from, write.to));
      }
      transaction.commit();
      return result;
    });
  }

  async disconnect(): Promise<void> {
    // WebKit can hang later transactions if a worker ends with some in flight.
    while (this.running.size) await Promise.allSettled(this.running);
    this.watchdog.stop();
    const { connection } = this;
    this.connection = undefined;
    (await connection?.catch(() => undefined))?.close();
    await this.replaceLogNow?.();
  }

  private async transact<T>(
    tables: readonly Table[],
    mode: IDBTransactionMode,
    work: (transaction: IDBTransaction) => Promise<T>,
  ): Promise<T> {
    const connection = (this.connection ??= this.connect());
    // Transactions use the bare API: idb's promise for each put would slow every commit and reject unheard on an abort.
    const run = connection.then((db) =>
      this.complete(unwrap(db).transaction([...tables], mode, { durability: this.durability }), work),
    );
    this.running.add(run);
    try {
      return await run;
    } catch (cause) {
      const error = transactionError(cause);
      if (error.code === 'connection-lost') this.lose(connection);
      throw error;
    } finally {
      this.running.delete(run);
    }
  }

  /** Settles a write only when its transaction has ended, since it can abort after every request has succeeded. */
  private complete<T>(transaction: IDBTransaction, work: (transaction: IDBTransaction) => Promise<T>): Promise<T> {
    let wait: Wait;
    return new Promise<T>((resolve, reject) => {
      wait = {
        patience: TRANSACTION_PATIENCE_S,
        giveUp: () => reject(abort(transaction) ? stalled() : connectionLost()),
      };
      this.watchdog.begin(wait);
      const result = work(transaction);
      if (transaction.mode === 'readonly') result.then(resolve, () => undefined);
      else transaction.addEventListener('complete', () => void result.then(resolve, reject));
      const fail = (cause: unknown) => reject(transaction.error ?? cause);
      transaction.addEventListener('abort', () => fail(new DOMException('It was aborted.', 'AbortError')));
      result.catch((cause: unknown) => {
        abort(transaction);
        fail(cause);
      });
    }).finally(() => this.watchdog.end(wait));
  }

  private connect(): Promise<IDBPDatabase> {
    let wait: Wait;
    const connection = new Promise<IDBPDatabase>((resolve, reject) => {
      let abandoned = false;
      wait = {
        patience: OPEN_PATIENCE_S,
        giveUp: () => {
          abandoned = true;
          reject(blocked(`Opening "${this.name}"`));
        },
      };
      this.watchdog.begin(wait);
      this.open(() => this.lose(connection, true)).then((db) => (abandoned ? db.close() : resolve(db)), reject);
    })
      .then(
        (db) => {
          if (this.wasLost) this.report('reconnected');
          this.wasLost = false;
          this.replaceLogNow ??= replaceLogSoon();
          return db;
        },
        (cause: unknown) => {
          if (this.connection === connection) this.connection = undefined;
          throw openError(cause);
        },
      )
      .finally(() => this.watchdog.end(wait));
    return connection;
  }

  private async open(onTerminated: () => void): Promise<IDBPDatabase> {
    const db = await openDB(storageName(this.name), IDB_VERSION, {
      upgrade: (created, _from, _to, transaction) => {
        // An abort here fails the open, which is where it is reported.
        transaction.done.catch(() => undefined);
        for (const table of TABLES) created.createObjectStore(table);
      },
      blocking: () => {
        db.close();
        this.report('versionchange');
      },
      terminated: onTerminated,
    });
    return db;
  }

  private lose(connection: Promise<IDBPDatabase>, announce = false): void {
    if (this.connection !== connection) return;
    this.connection = undefined;
    this.wasLost = true;
    connection.then((db) => db.close()).catch(() => undefined);
    if (announce) this.report('lost');
  }
}

/** Deletes the database. If a connection refuses to close, it rejects, and the browser deletes once that one does. */
export async function deleteIdbStore(name: string): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await new Promise((resolve, reject) => {
      const giveUpIn = (ms: number) => {
        clearTimeout(timer);
        timer = setTimeout(() => reject(blocked(`Deleting "${name}"`)), ms);
      };
      giveUpIn(TRANSACTION_PATIENCE_S * 1000);
      deleteDB(storageName(name), { blocked: () => giveUpIn(DELETE_PATIENCE_MS) }).then(resolve, reject);
    });
  } catch (cause) {
    throw openError(cause);
  } finally {
    clearTimeout(timer);
  }
}

function readingOf(transaction: IDBTransaction): Reading {
  return {
    get: (table, key) =>
      settled(transaction.objectStore(table).get(key), (value: unknown) =>
        value === undefined ? value : asBytes(value),
      ),
    values: (table, from, to) =>
      settled(transaction.objectStore(table).getAll(IDBKeyRange.bound(from, to)), (values) => values.map(asBytes)),
    keys: (table, from, to) =>
      settled(transaction.objectStore(table).getAllKeys(IDBKeyRange.bound(from, to)), (keys) => keys.map(Number)),
  };
}

async function settled<R, T>(request: IDBRequest<R>, read: (result: R) => T): Promise<T> {
  await new Promise((resolve, reject) => {
    request.addEventListener('success', resolve);
    request.addEventListener('error', () => reject(request.error));
  });
  return read(request.result);
}

function asBytes(value: unknown): Uint8Array {
  if (isUint8Array(value)) return value;
  throw corrupt('a record does not hold bytes');
}

/** False when it is too late. */
function abort(transaction: IDBTransaction): boolean {
  try {
    transaction.abort();
    return true;
  } catch {
    return false;
  }
}

function blocked(action: string): GraphError {
  return new GraphError('blocked', `${action} is held up by another connection. Close the app's other tabs.`);
}

function stalled(): GraphError {
  return blocked(`For ${TRANSACTION_PATIENCE_S} seconds, storage`);
}
