import { blobBytes } from '../base/blobs.js';
import {
  collectWrites,
  type Bytes,
  type ReadTransaction,
  type Store,
  type StoreWrite,
  type TableName,
  type WriteTransaction,
} from './store.js';

/** A store that lasts as long as the object. Transactions run one at a time. */
export class MemoryStore implements Store {
  private readonly tables: Record<TableName, Map<number, Bytes>> = {
    meta: new Map(),
    log: new Map(),
    blocks: new Map(),
  };
  private last: Promise<unknown> = Promise.resolve();

  private readonly readTransaction: ReadTransaction = {
    get: (table, key) => Promise.resolve(this.tables[table].get(key)),
    getBlob: (table, key) => {
      const bytes = this.tables[table].get(key);
      return Promise.resolve(bytes && new Blob([bytes]));
    },
    keys: (table, from, to) => Promise.resolve(this.keys(table, from, to)),
    values: (table, from, to) =>
      Promise.resolve(this.keys(table, from, to).flatMap((key) => this.tables[table].get(key) ?? [])),
  };

  read<T>(_tables: readonly TableName[], work: (tx: ReadTransaction) => Promise<T>): Promise<T> {
    return this.enqueue(() => work(this.readTransaction));
  }

  write<T>(_tables: readonly TableName[], work: (tx: WriteTransaction) => Promise<T>): Promise<T> {
    return this.enqueue(async () => {
      const [result, writes] = await collectWrites(this.readTransaction, work);
      // A Blob may stand for a file on disk, which can change.
      for (const write of writes)
        if ('value' in write && 'size' in write.value) write.value = await blobBytes(write.value);
      for (const write of writes) this.apply(write);
      return result;
    });
  }

  async disconnect(): Promise<void> {
    await this.last;
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }

  private apply(write: StoreWrite): void {
    const records = this.tables[write.table];
    if ('value' in write) records.set(write.key, write.value as Bytes);
    else for (const key of this.keys(write.table, write.from, write.to)) records.delete(key);
  }

  private keys(table: TableName, from: number, to: number): number[] {
    const records = this.tables[table];
    const candidates =
      to - from < records.size ? Array.from({ length: to - from + 1 }, (_, i) => from + i) : records.keys();
    return [...candidates].filter((key) => key >= from && key <= to && records.has(key)).sort((a, b) => a - b);
  }
}
