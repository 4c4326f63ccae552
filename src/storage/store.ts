/** The tables of a store. Each maps numbers to bytes, which may be put as a Blob. */
export const TABLES = ['meta', 'log', 'blocks'] as const;

export type TableName = (typeof TABLES)[number];

/** Bytes that fill their whole buffer: IndexedDB would store all of the buffer behind a view. */
export type Bytes = Uint8Array<ArrayBuffer>;

/** Reads see the state at the start of the transaction. Await nothing else while it lasts, or it ends early. */
export interface ReadTransaction {
  get(table: TableName, key: number): Promise<Uint8Array | undefined>;
  /** A record as a Blob, however it was put. A record that was put as one can be read in no other way. */
  getBlob(table: TableName, key: number): Promise<Blob | undefined>;
  /** The values under the keys `from..to`, both included, in order. */
  values(table: TableName, from: number, to: number): Promise<Uint8Array[]>;
  keys(table: TableName, from: number, to: number): Promise<number[]>;
}

/** Writes are held back until the work is done, and then issued together. */
export interface WriteTransaction extends ReadTransaction {
  put(table: TableName, key: number, value: Bytes | Blob): void;
  /** Deletes the keys `from..to`, both included. */
  delete(table: TableName, from: number, to: number): void;
}

export type StoreWrite =
  { table: TableName; key: number; value: Bytes | Blob } | { table: TableName; from: number; to: number };

/**
 * Atomic transactions over three tables: all that the engine asks of storage.
 * Failures are `GraphError`s. After `connection-lost` a write may or may not have happened; after any other, it has not.
 */
export interface Store {
  /** Other processes may use the same data, and they do not see this one's Web Locks. */
  readonly spansProcesses?: boolean;
  read<T>(tables: readonly TableName[], work: (tx: ReadTransaction) => Promise<T>): Promise<T>;
  /** Resolves once the writes are committed. If `work` throws, nothing is written. */
  write<T>(tables: readonly TableName[], work: (tx: WriteTransaction) => Promise<T>): Promise<T>;
  /** Waits for running transactions, then lets go of the connection. The next transaction opens a new one. */
  disconnect(): Promise<void>;
}

/** `changed` says that another process may have committed. */
export type StoreEvent = 'versionchange' | 'lost' | 'changed' | 'busy' | 'resumed' | 'reconnected';

export function recordSize(value: Uint8Array | Blob): number {
  return 'size' in value ? value.size : value.length;
}

/** Runs `work`, and returns its result with the writes that it asked for. */
export async function collectWrites<T>(
  tx: ReadTransaction,
  work: (tx: WriteTransaction) => Promise<T>,
): Promise<[result: T, writes: StoreWrite[]]> {
  const writes: StoreWrite[] = [];
  const result = await work({
    ...tx,
    put: (table, key, value) => writes.push({ table, key, value }),
    delete: (table, from, to) => writes.push({ table, from, to }),
  });
  return [result, writes];
}
