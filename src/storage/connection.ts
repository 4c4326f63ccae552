import { Listeners, sleep } from '../base/async.js';
import { hasCode, type GraphError } from '../base/errors.js';
import { recordSize, type ReadTransaction, type Store, type TableName, type WriteTransaction } from './store.js';

const RETRY_DELAYS_MS = [0, 20, 100, 400, 1500];

/**
 * Wraps a store for the engine. It counts the traffic, and runs work again when the connection is lost. A write may
 * then already have happened, so each piece of work has to look before it writes.
 */
export class StoreConnection implements Store {
  readonly io = { reads: 0, writes: 0, bytesRead: 0, bytesWritten: 0 };
  /** Fires inside each write's transaction. A read that starts after this sees the write, if it commits. */
  readonly writeStarted = new Listeners<void>();
  private closedBy: GraphError | undefined;
  private runningWrites = 0;

  constructor(private readonly store: Store) {}

  get spansProcesses(): boolean | undefined {
    return this.store.spansProcesses;
  }

  /** Whether a write has begun and its outcome is not known yet. */
  get isWriting(): boolean {
    return this.runningWrites > 0;
  }

  read<T>(tables: readonly TableName[], work: (tx: ReadTransaction) => Promise<T>): Promise<T> {
    return this.withRetry(() => this.store.read(tables, (tx) => work(this.counted(tx))));
  }

  write<T>(tables: readonly TableName[], work: (tx: WriteTransaction) => Promise<T>): Promise<T> {
    this.runningWrites++;
    return this.withRetry(() =>
      this.store.write(tables, (tx) => {
        this.writeStarted.emit();
        return work({
          ...this.counted(tx),
          put: (table, key, value) => {
            this.io.writes++;
            this.io.bytesWritten += recordSize(value);
            tx.put(table, key, value);
          },
          delete: (table, from, to) => {
            this.io.writes++;
            tx.delete(table, from, to);
          },
        });
      }),
    ).finally(() => this.runningWrites--);
  }

  disconnect(): Promise<void> {
    return this.store.disconnect();
  }

  /** Disconnects for good: later work fails with `reason`. */
  close(reason: GraphError): Promise<void> {
    this.closedBy ??= reason;
    return this.disconnect();
  }

  private async withRetry<T>(attempt: () => Promise<T>): Promise<T> {
    for (let failures = 0; ; failures++) {
      if (this.closedBy) throw this.closedBy;
      try {
        return await attempt();
      } catch (error) {
        if (!hasCode(error, 'connection-lost') || failures === RETRY_DELAYS_MS.length) throw error;
        if (RETRY_DELAYS_MS[failures]) await sleep(RETRY_DELAYS_MS[failures]);
      }
    }
  }

  private counted(tx: ReadTransaction): ReadTransaction {
    const { io } = this;
    return {
      get: async (table, key) => {
        const value = await tx.get(table, key);
        io.reads++;
        io.bytesRead += value?.length ?? 0;
        return value;
      },
      getBlob: async (table, key) => {
        const value = await tx.getBlob(table, key);
        io.reads++;
        io.bytesRead += value?.size ?? 0;
        return value;
      },
      values: async (table, from, to) => {
        const values = await tx.values(table, from, to);
        io.reads++;
        for (const value of values) io.bytesRead += value.length;
        return values;
      },
      keys: (table, from, to) => {
        io.reads++;
        return tx.keys(table, from, to);
      },
    };
  }
}
