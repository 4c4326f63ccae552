// Every store is listed here, but for SQLite's, which has its own folder.
// test/browser/store-contract.spec.ts runs the same cases on a real IndexedDB.

import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { StoreConnection } from '../../../src/storage/connection.js';
import { IdbStore } from '../../../src/storage/idb-store.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { STORE_CONTRACT } from '../../support/store-contract.js';

const STORES = {
  MemoryStore: () => new MemoryStore(),
  IdbStore: () => new IdbStore(randomUUID(), 'relaxed', () => {}),
  StoreConnection: () => new StoreConnection(new MemoryStore()),
};

describe.each(Object.entries(STORES))('%s', (_, newStore) => {
  it.each(Object.entries(STORE_CONTRACT))('%s', async (_title, run) => {
    const store = newStore();
    const [actual, expected] = await run(store);
    await store.disconnect();
    expect(actual).toEqual(expected);
  });
});
