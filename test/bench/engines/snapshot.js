// For the libraries that live in memory: one saved copy of the whole index, in IndexedDB.

import { openDB } from 'idb';

export async function openSnapshot() {
  const db = await openDB('bench', 1, { upgrade: (created) => created.createObjectStore('snapshot') });
  return { saved: await db.get('snapshot', 1), save: (value) => db.put('snapshot', value, 1), close: () => db.close() };
}
