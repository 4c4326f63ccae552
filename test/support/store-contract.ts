// What the engine asks of every store. Each case takes an empty store, and gives `[actual, expected]` as plain data, so
// that the same cases run in Node and in a page.

import { TABLES } from '../../src/storage/store.js';

const LAST_KEY = Number.MAX_SAFE_INTEGER;

const putAll = (store, table, keys) =>
  store.write([table], async (tx) => keys.forEach((key) => tx.put(table, key, Uint8Array.of(key % 256))));
const keysOf = (store, table) => store.read([table], (tx) => tx.keys(table, 0, LAST_KEY));
const listed = (bytes) => (bytes ? [...bytes] : 'absent');

export const STORE_CONTRACT = {
  async 'gives back the bytes that were put last, and nothing for another key'(store) {
    await putAll(store, 'meta', [0, 1]);
    await store.write(['meta'], async (tx) => tx.put('meta', 1, Uint8Array.of(0, 255, 7)));
    const values = await store.read(['meta'], (tx) => Promise.all([0, 1, 2].map((key) => tx.get('meta', key))));
    return [values.map(listed), [[0], [0, 255, 7], 'absent']];
  },

  async 'keeps a record of 60,000 bytes'(store) {
    const record = Uint8Array.from({ length: 60_000 }, (_, i) => i * 31);
    await store.write(['blocks'], async (tx) => tx.put('blocks', 1, record.slice()));
    return [listed(await store.read(['blocks'], (tx) => tx.get('blocks', 1))).join(), record.join()];
  },

  async 'keeps its tables apart'(store) {
    for (const [i, table] of TABLES.entries()) await putAll(store, table, [i, 9]);
    await store.write(['log'], async (tx) => tx.delete('log', 0, LAST_KEY));
    return [await Promise.all(TABLES.map((table) => keysOf(store, table))), [[0, 9], [], [2, 9]]];
  },

  async 'lists a range in the order of numbers, with both ends, up to the highest safe integer'(store) {
    await putAll(store, 'log', [LAST_KEY, 10, 2 ** 32 + 1, 9, 8]);
    const [keys, values] = await store.read(['log'], (tx) =>
      Promise.all([tx.keys('log', 9, LAST_KEY), tx.values('log', 9, 2 ** 32 + 1)]),
    );
    return [
      { keys, values: values.map(listed) },
      { keys: [9, 10, 2 ** 32 + 1, LAST_KEY], values: [[9], [10], [1]] },
    ];
  },

  async 'applies puts and deletes in the order they were made, and deletes both ends of a range'(store) {
    await putAll(store, 'blocks', [1, 2, 3, 4, 5]);
    await store.write(['blocks'], async (tx) => {
      tx.put('blocks', 6, Uint8Array.of(6));
      tx.delete('blocks', 2, 4);
      tx.put('blocks', 3, Uint8Array.of(3));
      tx.delete('blocks', 6, 6);
    });
    return [await keysOf(store, 'blocks'), [1, 3, 5]];
  },

  async 'shows a write transaction the state at its start, and gives its result'(store) {
    await putAll(store, 'meta', [1]);
    const seen = await store.write(['meta'], (tx) => {
      tx.delete('meta', 1, 1);
      tx.put('meta', 2, Uint8Array.of(2));
      return tx.keys('meta', 0, LAST_KEY);
    });
    return [seen, [1]];
  },

  async 'writes nothing if the work throws, and goes on working'(store) {
    await putAll(store, 'meta', [1]);
    const failing = store.write(TABLES, async (tx) => {
      tx.delete('meta', 1, 1);
      tx.put('log', 1, Uint8Array.of(1));
      await tx.get('meta', 1);
      throw new Error('Stop.');
    });
    const failed = await failing.then(
      () => false,
      () => true,
    );
    await putAll(store, 'log', [2]);
    return [
      [failed, await keysOf(store, 'meta'), await keysOf(store, 'log')],
      [true, [1], [2]],
    ];
  },

  async 'runs overlapping transactions as if one at a time, in the order they began'(store) {
    const increment = () =>
      store.write(['meta', 'log'], async (tx) => {
        const [count] = (await tx.get('meta', 0)) ?? [0];
        for (const table of ['meta', 'log']) tx.put(table, 0, Uint8Array.of(count + 1));
      });
    const look = () =>
      store.read(['meta', 'log'], async (tx) => [...(await tx.get('meta', 0)), ...(await tx.get('log', 0))]);
    const counts = [1, 2, 3, 4, 5];
    const seen = await Promise.all(counts.map(async () => (await Promise.all([increment(), look()]))[1]));
    return [seen, counts.map((count) => [count, count])];
  },

  async 'finishes a running write when it disconnects, and connects again when it is next used'(store) {
    let finished = false;
    const writing = store.write(['log'], async (tx) => {
      await tx.get('log', 1);
      tx.put('log', 1, Uint8Array.of(1));
      finished = true;
    });
    await store.disconnect();
    const finishedFirst = finished;
    await writing;
    return [
      [finishedFirst, await keysOf(store, 'log')],
      [true, [1]],
    ];
  },
};
