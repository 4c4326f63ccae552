import { Mutex, sleep, unref } from '../../base/async.js';
import { blobBytes } from '../../base/blobs.js';
import { GraphError, hasCode } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import {
  collectWrites,
  type ReadTransaction,
  type Store,
  type StoreEvent,
  type TableName,
  type WriteTransaction,
} from '../store.js';
import { sqliteDriver } from './driver.js';
import { isBusy, sqliteError } from './sqlite-errors.js';
import { SqliteFile } from './sqlite-file.js';

/** A transaction that waits for another connection's lock reports `busy` after the first, and fails after the second. */
const BUSY_MS = 5000;
const BLOCKED_MS = 60_000;
const MAX_RETRY_DELAY_MS = 20;
/** No message comes from another process, so the file is asked this often whether one has committed. */
const WATCH_MS = 100;

export interface SqliteOptions {
  readonly durability: 'relaxed' | 'strict';
  /** Fails with `not-found` rather than make the file. */
  readonly mustExist?: boolean;
  readonly onEvent?: (event: StoreEvent) => void;
}

/** A store in a SQLite file. Its own transactions run one at a time, and any number of stores may share the file. */
export class SqliteStore implements Store {
  readonly spansProcesses = true;
  /** Absolute, so that neither a change of directory nor a name such as `:memory:` leads SQLite elsewhere. */
  readonly path: string;
  private readonly mutex = new Mutex();
  private file: SqliteFile | undefined;
  private watch: ReturnType<typeof setInterval> | undefined;

  constructor(
    path: string,
    private readonly options: SqliteOptions,
  ) {
    this.path = nodeModule('node:path').resolve(path);
  }

  read<T>(_tables: readonly TableName[], work: (tx: ReadTransaction) => Promise<T>): Promise<T> {
    return this.transact('read', (file) => work(this.reader(file)));
  }

  write<T>(_tables: readonly TableName[], work: (tx: WriteTransaction) => Promise<T>): Promise<T> {
    return this.transact('write', async (file) => {
      const [result, writes] = await collectWrites(this.reader(file), work);
      for (const write of writes) {
        if ('value' in write) {
          const bytes = 'size' in write.value ? await blobBytes(write.value) : write.value;
          this.guarded(() => file.put(write.table, write.key, bytes));
        } else this.guarded(() => file.delete(write.table, write.from, write.to));
      }
      return result;
    });
  }

  disconnect(): Promise<void> {
    return this.mutex.run(async () => this.closeFile());
  }

  private transact<T>(mode: 'read' | 'write', work: (file: SqliteFile) => Promise<T>): Promise<T> {
    return this.mutex.run(async () => {
      try {
        const file = await this.begin(mode);
        const result = await work(file);
        this.guarded(() => file.commit());
        return result;
      } catch (error) {
        this.file?.rollBack();
        if (hasCode(error, 'connection-lost')) this.closeFile();
        throw error;
      }
    });
  }

  private async begin(mode: 'read' | 'write'): Promise<SqliteFile> {
    const start = performance.now();
    let isReported = false;
    for (let delay = 1; ; delay = Math.min(2 * delay, MAX_RETRY_DELAY_MS)) {
      try {
        const file = (this.file ??= await this.openFile());
        file.begin(mode);
        if (isReported) this.options.onEvent?.('resumed');
        return file;
      } catch (error) {
        if (!isBusy(error)) throw sqliteError(error, this.path, this.file ? 'storage-failed' : 'storage-unavailable');
        this.file?.rollBack();
      }
      const waited = performance.now() - start;
      if (waited > BLOCKED_MS)
        throw new GraphError('blocked', `Another connection has held ${this.path} for a minute.`);
      if (waited > BUSY_MS && !isReported) this.options.onEvent?.('busy');
      isReported = waited > BUSY_MS;
      await sleep(delay * Math.random());
    }
  }

  private async openFile(): Promise<SqliteFile> {
    const { durability, mustExist, onEvent } = this.options;
    const Driver = await sqliteDriver();
    const { existsSync, mkdirSync } = nodeModule('node:fs');
    if (!existsSync(this.path)) {
      if (mustExist) throw new GraphError('not-found', `There is no database at ${this.path}.`);
      mkdirSync(nodeModule('node:path').dirname(this.path), { recursive: true });
    }
    const file = SqliteFile.open(Driver, this.path, durability);
    if (onEvent) this.watch = watchCommits(file, () => onEvent('changed'));
    return file;
  }

  private closeFile(): void {
    const { file } = this;
    clearInterval(this.watch);
    this.file = undefined;
    this.guarded(() => file?.close());
  }

  private reader(file: SqliteFile): ReadTransaction {
    const values = async (table: TableName, from: number, to: number) =>
      this.guarded(() => file.values(table, from, to));
    return {
      values,
      keys: async (table, from, to) => this.guarded(() => file.keys(table, from, to)),
      get: async (table, key) => (await values(table, key, key)).at(0),
      getBlob: async (table, key) => (await values(table, key, key)).map((bytes) => new Blob([bytes])).at(0),
    };
  }

  private guarded<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw sqliteError(error, this.path);
    }
  }
}

function watchCommits(file: SqliteFile, onCommit: () => void): ReturnType<typeof setInterval> {
  let known: number | undefined;
  const look = () => {
    try {
      const version = file.dataVersion();
      if (version !== known) onCommit();
      known = version;
    } catch {
      // A busy file is asked again soon, and the next transaction reports any other failure.
    }
  };
  return unref(setInterval(look, WATCH_MS));
}
