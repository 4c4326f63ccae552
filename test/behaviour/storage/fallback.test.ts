import 'fake-indexeddb/auto';
import { open } from 'pocketgraph';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => vi.restoreAllMocks());

function failOpening(message) {
  vi.spyOn(indexedDB, 'open').mockImplementation(() => {
    throw new DOMException(message, 'UnknownError');
  });
}

test('where site data is blocked, storage is unavailable and the fallback is used', async () => {
  failOpening('The user denied permission to access the database.');
  await expect(open({ name: 'db' })).rejects.toMatchObject({ code: 'storage-unavailable' });
  const db = await open({ name: 'db', fallback: 'memory' });
  expect(db.storage).toBe('memory');
  await db.close();
});

test.each([
  'Internal error opening backing store for indexedDB.open.',
  'Connection to Indexed Database server lost. Refresh the page to try again',
  'IO error: LOCK: Permission denied',
])('an empty database does not stand in for one that fails with "%s"', async (message) => {
  failOpening(message);
  await expect(open({ name: 'db', fallback: 'memory' })).rejects.toMatchObject({ code: 'connection-lost' });
});
