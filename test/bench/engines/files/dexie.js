import Dexie from 'dexie';
import { checksumOf, choose, file } from './chosen-file.js';

export function open() {
  const db = new Dexie('bench', { chromeTransactionDurability: 'relaxed' });
  db.version(1).stores({ notes: 'id' });
  return db.open();
}

export const queries = {
  choose,
  write: { run: (db, id) => db.notes.add({ id, file }) },
  read: { run: async (db, id) => (await db.notes.get(id)).file.arrayBuffer(), read: checksumOf },
};
