// Every store is listed here. test/browser/store-contract.spec.ts runs the same cases on a real IndexedDB.

import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { StoreConnection } from '../../../src/storage/connection.js';
import { IdbStore } from '../../../src/storage/idb-store.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { SqliteStore } from '../../../src/storage/sqlite/sqlite-store.js';
import { STORE_CONTRACT } from '../../support/store-contract.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const STORES = {
  MemoryStore: () => new MemoryStore(),
  IdbStore: () => new IdbStore(randomUUID(), 'relaxed', () => {}),
  SqliteStore: () => new SqliteStore(join(temporaryFolder(), 'store.db'), { durability: 'relaxed' }),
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
