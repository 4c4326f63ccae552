import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sqliteDriver } from '../../../../src/storage/sqlite/driver.js';
import { SqliteStore } from '../../../../src/storage/sqlite/sqlite-store.js';
import { STORE_CONTRACT } from '../../../support/store-contract.js';
import { temporaryFolder } from '../../../support/temporary-folder.js';

const newPath = () => join(temporaryFolder(), 'store.db');
const put = (store, key, value) => store.write(['log'], async (tx) => tx.put('log', key, value));
const keysOf = (store) => store.read(['log'], (tx) => tx.keys('log', 0, 1000));

function storeAt(path, options = {}) {
  const store = new SqliteStore(path, { durability: 'relaxed', ...options });
  onTestFinished(() => store.disconnect());
  return store;
}

/** A connection of another program. */
async function connectTo(path) {
  const database = new (await sqliteDriver())(path);
  onTestFinished(() => void database.close());
  return database;
}

test.each(Object.entries(STORE_CONTRACT))('%s', async (_title, run) => {
  const [actual, expected] = await run(storeAt(newPath()));
  expect(actual).toEqual(expected);
});

test('gives back plain bytes, also none, and those of a Blob', async () => {
  const store = storeAt(newPath());
  await put(store, 1, new Uint8Array());
  await put(store, 2, new Blob(['ab']));
  expect(await store.read(['log'], (tx) => tx.values('log', 1, 2))).toStrictEqual([
    new Uint8Array(),
    Uint8Array.of(97, 98),
  ]);
  expect(await (await store.read(['log'], (tx) => tx.getBlob('log', 2))).text()).toBe('ab');
});

test('stores that share a new file and a thread write one at a time', async () => {
  const path = newPath();
  const stores = [storeAt(path), storeAt(path), storeAt(path)];
  const append = (store) =>
    store.write(['log'], async (tx) => tx.put('log', (await tx.keys('log', 0, 1000)).length, Uint8Array.of(1)));
  await Promise.all(stores.flatMap((store) => Array.from({ length: 20 }, () => append(store))));
  expect(await keysOf(stores[0])).toHaveLength(60);
});

test('a write waits for a held file without stopping the thread or readers, and gives up after a minute', async () => {
  const path = newPath();
  const events = [];
  const store = storeAt(path, { onEvent: (event) => event !== 'changed' && events.push(event) });
  await put(store, 1, Uint8Array.of(1));
  const other = await connectTo(path);
  other.exec('BEGIN IMMEDIATE');
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());

  const failing = put(store, 2, Uint8Array.of(2)).catch(({ code }) => code);
  expect(await keysOf(storeAt(path))).toEqual([1]);
  await vi.advanceTimersByTimeAsync(61_000);
  expect(await failing).toBe('blocked');

  const waiting = put(store, 3, Uint8Array.of(3));
  await vi.advanceTimersByTimeAsync(6000);
  other.exec('COMMIT');
  await vi.advanceTimersByTimeAsync(100);
  await waiting;
  expect([await keysOf(store), events]).toEqual([
    [1, 3],
    ['busy', 'busy', 'resumed'],
  ]);
});

test('a full disk fails the whole write, and smaller ones go on', async () => {
  const store = storeAt(newPath());
  await put(store, 1, Uint8Array.of(1));
  store.file.database.exec('PRAGMA max_page_count = 20');
  const writing = store.write(['log'], async (tx) => {
    tx.delete('log', 1, 1);
    tx.put('log', 2, new Uint8Array(1_000_000));
  });
  await expect(writing).rejects.toMatchObject({ code: 'quota-exceeded' });
  await put(store, 3, Uint8Array.of(3));
  expect(await keysOf(store)).toEqual([1, 3]);
});

test('a strict store flushes its log at each commit', async () => {
  const store = storeAt(newPath(), { durability: 'strict' });
  await keysOf(store);
  const settings = store.file.database.prepare('SELECT * FROM pragma_journal_mode, pragma_synchronous').all();
  expect(settings).toMatchObject([{ journal_mode: 'wal', synchronous: 2 }]);
});

test.each([
  ["another program's database", 'CREATE TABLE log (line TEXT)', 'storage-unavailable'],
  ['a later layout', 'PRAGMA application_id = 0x506b4772; PRAGMA user_version = 2', 'format-too-new'],
])('leaves %s untouched', async (_, sql, code) => {
  const path = newPath();
  (await connectTo(path)).exec(sql);
  const before = readFileSync(path);
  await expect(put(storeAt(path), 1, Uint8Array.of(1))).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('reports damaged pages as corrupt', async () => {
  const store = storeAt(newPath());
  await put(store, 1, Uint8Array.of(1));
  await store.disconnect();
  writeFileSync(store.path, readFileSync(store.path).fill(0xff, 4096));
  await expect(keysOf(store)).rejects.toMatchObject({ code: 'corrupt' });
});
