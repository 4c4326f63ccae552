import { collectWrites, type Reading, type Store, type Table, type Write, type Writing } from './store.js';

/** A store that lasts as long as the object. Transactions run one at a time. */
export class MemoryStore implements Store {
  private readonly tables: Record<Table, Map<number, Uint8Array>> = {
    meta: new Map(),
    log: new Map(),
    blocks: new Map(),
  };
  private last: Promise<unknown> = Promise.resolve();

  private readonly reading: Reading = {
    get: (table, key) => Promise.resolve(this.tables[table].get(key)),
    keys: (table, from, to) => Promise.resolve(this.keys(table, from, to)),
    values: (table, from, to) =>
      Promise.resolve(this.keys(table, from, to).flatMap((key) => this.tables[table].get(key) ?? [])),
  };

  read<T>(_tables: readonly Table[], work: (reading: Reading) => Promise<T>): Promise<T> {
    return this.inTurn(() => work(this.reading));
  }

  write<T>(_tables: readonly Table[], work: (writing: Writing) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      const [result, writes] = await collectWrites(this.reading, work);
      for (const write of writes) this.apply(write);
      return result;
    });
  }

  async disconnect(): Promise<void> {
    await this.last;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }

  private apply(write: Write): void {
    const records = this.tables[write.table];
    if ('value' in write) records.set(write.key, write.value);
    else for (const key of this.keys(write.table, write.from, write.to)) records.delete(key);
  }

  private keys(table: Table, from: number, to: number): number[] {
    const records = this.tables[table];
    const candidates =
      to - from < records.size ? Array.from({ length: to - from + 1 }, (_, i) => from + i) : records.keys();
    return [...candidates].filter((key) => key >= from && key <= to && records.has(key)).sort((a, b) => a - b);
  }
}
