import { deleteDB, openDB, unwrap, type IDBPDatabase } from 'idb';
import { isBlob } from '../base/blobs.js';
import { isUint8Array } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { corrupt } from './envelope.js';
import { connectionLost, openError, transactionError } from './idb-errors.js';
import { LevelDbCompactor } from './leveldb-compaction.js';
import {
  collectWrites,
  TABLES,
  type Bytes,
  type ReadTransaction,
  type Store,
  type StoreEvent,
  type TableName,
  type WriteTransaction,
} from './store.js';
import { StorageWatchdog, type WatchedRequest } from './watchdog.js';

const IDB_VERSION = 1;
const OPEN_TIMEOUT_S = 10;
const TRANSACTION_TIMEOUT_S = 60;
/** How long other connections get to close once a delete has asked them to. */
const DELETE_TIMEOUT_MS = 3000;

/** The name of the IndexedDB database, and of its channel. The prefix keeps clear of the app's other databases. */
export function storageName(name: string): string {
  return `pocketgraph:${name}`;
}

/** A store in IndexedDB. It connects when first used, and again after its connection is lost. */
export class IdbStore implements Store {
  private connection: Promise<IDBPDatabase> | undefined;
  private readonly running = new Set<Promise<unknown>>();
  private readonly watchdog: StorageWatchdog;
  private wasLost = false;
  private readonly compactor = new LevelDbCompactor();

  constructor(
    private readonly name: string,
    private readonly durability: IDBTransactionDurability,
    private readonly report: (event: StoreEvent) => void,
    private readonly options: { readonly mustExist?: boolean } = {},
  ) {
    this.watchdog = new StorageWatchdog(report);
  }

  read<T>(tables: readonly TableName[], work: (tx: ReadTransaction) => Promise<T>): Promise<T> {
    this.compactor.onRead();
    return this.transact(tables, 'readonly', (transaction) => work(readTransactionOf(transaction)));
  }

  write<T>(tables: readonly TableName[], work: (tx: WriteTransaction) => Promise<T>): Promise<T> {
    return this.transact(tables, 'readwrite', async (transaction) => {
      const [result, writes] = await collectWrites(readTransactionOf(transaction), work);
      // One synchronous run and an explicit commit: some Safari versions commit whatever a dying worker had issued.
      let bytes = 0;
      for (const write of writes) {
        const table = transaction.objectStore(write.table);
        if ('value' in write) table.put(write.value, write.key);
        else table.delete(IDBKeyRange.bound(write.from, write.to));
        if ('value' in write && 'length' in write.value) bytes += write.value.length;
      }
      transaction.commit();
      this.compactor.onWrite(bytes);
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
    await this.compactor.flush();
  }

  private async transact<T>(
    tables: readonly TableName[],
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
      if (error.code === 'connection-lost') this.dropConnection(connection);
      throw error;
    } finally {
      this.running.delete(run);
    }
  }

  /** Resolves a write only when its transaction has ended, since it can abort after every request has succeeded. */
  private complete<T>(transaction: IDBTransaction, work: (transaction: IDBTransaction) => Promise<T>): Promise<T> {
    let watched: WatchedRequest;
    return new Promise<T>((resolve, reject) => {
      watched = {
        timeoutSeconds: TRANSACTION_TIMEOUT_S,
        onTimeout: () => reject(abort(transaction) ? stalled() : connectionLost()),
      };
      this.watchdog.begin(watched);
      const result = work(transaction);
      if (transaction.mode === 'readonly') result.then(resolve, () => undefined);
      else transaction.addEventListener('complete', () => void result.then(resolve, reject));
      const fail = (cause: unknown) => reject(transaction.error ?? cause);
      transaction.addEventListener('abort', () => fail(new DOMException('It was aborted.', 'AbortError')));
      result.catch((cause: unknown) => {
        abort(transaction);
        fail(cause);
      });
    }).finally(() => this.watchdog.end(watched));
  }

  private connect(): Promise<IDBPDatabase> {
    let watched: WatchedRequest;
    const connection = new Promise<IDBPDatabase>((resolve, reject) => {
      let abandoned = false;
      watched = {
        timeoutSeconds: OPEN_TIMEOUT_S,
        onTimeout: () => {
          abandoned = true;
          reject(blocked(`Opening "${this.name}"`));
        },
      };
      this.watchdog.begin(watched);
      this.open(() => this.dropConnection(connection, true)).then(
        (db) => (abandoned ? db.close() : resolve(db)),
        reject,
      );
    })
      .then(
        (db) => {
          if (this.wasLost) this.report('reconnected');
          this.wasLost = false;
          this.compactor.onConnect();
          return db;
        },
        (cause: unknown) => {
          if (this.connection === connection) this.connection = undefined;
          throw openError(cause);
        },
      )
      .finally(() => this.watchdog.end(watched));
    return connection;
  }

  private async open(onTerminated: () => void): Promise<IDBPDatabase> {
    let isMissing = false;
    const db = await openDB(storageName(this.name), IDB_VERSION, {
      upgrade: (created, _from, _to, transaction) => {
        // An abort here fails the open, which is where it is reported.
        transaction.done.catch(() => undefined);
        if ((isMissing = this.options.mustExist ?? false)) transaction.abort();
        else for (const table of TABLES) created.createObjectStore(table);
      },
      blocking: () => {
        db.close();
        this.report('versionchange');
      },
      terminated: onTerminated,
    }).catch((error: unknown) => {
      throw isMissing ? new GraphError('not-found', `There is no database called "${this.name}".`) : error;
    });
    return db;
  }

  private dropConnection(connection: Promise<IDBPDatabase>, announce = false): void {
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
      const timeOutIn = (ms: number) => {
        clearTimeout(timer);
        timer = setTimeout(() => reject(blocked(`Deleting "${name}"`)), ms);
      };
      timeOutIn(TRANSACTION_TIMEOUT_S * 1000);
      deleteDB(storageName(name), { blocked: () => timeOutIn(DELETE_TIMEOUT_MS) }).then(resolve, reject);
    });
  } catch (cause) {
    throw openError(cause);
  } finally {
    clearTimeout(timer);
  }
}

function readTransactionOf(transaction: IDBTransaction): ReadTransaction {
  return {
    get: (table, key) =>
      awaitRequest(transaction.objectStore(table).get(key), (value: unknown) =>
        value === undefined ? value : asBytes(value),
      ),
    getBlob: (table, key) =>
      awaitRequest(transaction.objectStore(table).get(key), (value: unknown) =>
        value === undefined || isBlob(value) ? value : new Blob([asBytes(value)]),
      ),
    values: (table, from, to) =>
      awaitRequest(transaction.objectStore(table).getAll(IDBKeyRange.bound(from, to)), (values) => values.map(asBytes)),
    keys: (table, from, to) =>
      awaitRequest(transaction.objectStore(table).getAllKeys(IDBKeyRange.bound(from, to)), (keys) => keys.map(Number)),
  };
}

async function awaitRequest<R, T>(request: IDBRequest<R>, read: (result: R) => T): Promise<T> {
  await new Promise((resolve, reject) => {
    request.addEventListener('success', resolve);
    request.addEventListener('error', (event) => {
      // The work may go on without a record that is unreadable. If it gives up, the transaction is aborted then.
      event.preventDefault();
      reject(transactionError(request.error));
    });
  });
  return read(request.result);
}

function asBytes(value: unknown): Bytes {
  if (isUint8Array(value)) return value as Bytes;
  throw corrupt('a record does not hold bytes');
}

/** Returns false if the transaction has already committed or aborted. */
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
  return blocked(`For ${TRANSACTION_TIMEOUT_S} seconds, storage`);
}
