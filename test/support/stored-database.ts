// The built package on an IndexedDB in memory, for tests in Node that reopen a database or open it twice.

import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { open } from 'pocketgraph';
import { onTestFinished } from 'vitest';

/** Gives a function that opens one more handle on the same new database. The handles close with the test. */
export function storedDatabase() {
  const name = randomUUID();
  return async (options = {}) => {
    const db = await open({ name, ...options });
    onTestFinished(() => db.close());
    return { db };
  };
}
