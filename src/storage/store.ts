/** The tables of a store. Each maps numbers to bytes. */
export const TABLES = ['meta', 'log', 'blocks'] as const;

export type Table = (typeof TABLES)[number];

/** Bytes that fill their whole buffer: IndexedDB would store all of the buffer behind a view. */
export type Bytes = Uint8Array<ArrayBuffer>;

/** Reads see the state at the start of the transaction. Await nothing else while it lasts, or it ends early. */
export interface Reading {
  get(table: Table, key: number): Promise<Uint8Array | undefined>;
  /** The values under the keys `from..to`, both included, in order. */
  values(table: Table, from: number, to: number): Promise<Uint8Array[]>;
  keys(table: Table, from: number, to: number): Promise<number[]>;
}

/** Writes are held back until the work is done, and then issued together. */
export interface Writing extends Reading {
  put(table: Table, key: number, value: Bytes): void;
  /** Deletes the keys `from..to`, both included. */
  delete(table: Table, from: number, to: number): void;
}

export type Write = { table: Table; key: number; value: Bytes } | { table: Table; from: number; to: number };

/**
 * Atomic transactions over three tables: all that the engine asks of storage.
 * Failures are `GraphError`s. After `connection-lost` a write may or may not have happened; after any other, it has not.
 */
export interface Store {
  read<T>(tables: readonly Table[], work: (reading: Reading) => Promise<T>): Promise<T>;
  /** Resolves once the writes are committed. If `work` throws, nothing is written. */
  write<T>(tables: readonly Table[], work: (writing: Writing) => Promise<T>): Promise<T>;
  /** Waits for running transactions, then lets go of the connection. The next transaction opens a new one. */
  disconnect(): Promise<void>;
}

export type StoreEvent = 'versionchange' | 'lost' | 'busy' | 'resumed' | 'reconnected';

/** Runs `work`, and returns its result with the writes that it asked for. */
export async function collectWrites<T>(
  reading: Reading,
  work: (writing: Writing) => Promise<T>,
): Promise<[result: T, writes: Write[]]> {
  const writes: Write[] = [];
  const result = await work({
    ...reading,
    put: (table, key, value) => writes.push({ table, key, value }),
    delete: (table, from, to) => writes.push({ table, from, to }),
  });
  return [result, writes];
}
