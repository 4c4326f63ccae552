import { GraphError } from '../../src/base/errors.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { TABLES } from '../../src/storage/store.js';

/**
 * - `full`: the operation fails as on a full disk, and later ones work.
 * - `lost`: the connection drops once, and comes back.
 * - `crash`: this operation and every later one fail, as when the tab dies.
 */
export const FAULTS = ['full', 'lost', 'crash'];

/** A store whose nth operation fails. Each read, put and delete is one, and so is each side of a commit. */
export class FaultyStore {
  operations = 0;
  fired = false;
  fault = undefined;

  constructor(store) {
    this.store = store;
  }

  failAt(n, fault) {
    Object.assign(this, { operations: 0, failing: n, fault, fired: false });
  }

  step(committed = false) {
    const due = ++this.operations === this.failing && !(committed && this.fault === 'full');
    if (!due && !(this.fired && this.fault === 'crash')) return;
    this.fired = true;
    const code = { full: 'quota-exceeded', lost: 'connection-lost', crash: 'closed' }[this.fault];
    throw new GraphError(code, `Injected fault: ${this.fault}`);
  }

  watched(access) {
    const wrap =
      (name) =>
      (...args) => (this.step(), access[name](...args));
    const wrapAsync =
      (name) =>
      async (...args) =>
        wrap(name)(...args);
    return {
      get: wrapAsync('get'),
      getBlob: wrapAsync('getBlob'),
      values: wrapAsync('values'),
      keys: wrapAsync('keys'),
      put: wrap('put'),
      delete: wrap('delete'),
    };
  }

  read(tables, work) {
    return this.store.read(tables, (tx) => work(this.watched(tx)));
  }

  async write(tables, work) {
    const result = await this.store.write(tables, async (tx) => {
      const outcome = await work(this.watched(tx));
      this.step();
      return outcome;
    });
    this.step(true);
    return result;
  }

  disconnect() {
    return this.store.disconnect();
  }
}

/** Every record, as `{ table: [[key, bytes], …] }`. */
export function recordsOf(store) {
  return store.read(TABLES, async (tx) => {
    const records = {};
    for (const table of TABLES) {
      const range = [table, 0, Number.MAX_SAFE_INTEGER];
      const values = await tx.values(...range);
      records[table] = (await tx.keys(...range)).map((key, i) => [key, values[i]]);
    }
    return records;
  });
}

export async function storeWith(records) {
  const store = new MemoryStore();
  await store.write(TABLES, async (tx) => {
    for (const table of TABLES) for (const [key, bytes] of records[table]) tx.put(table, key, bytes);
  });
  return store;
}
