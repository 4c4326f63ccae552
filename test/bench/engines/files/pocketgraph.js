import { g, opener } from '../pocketgraph.js';
import { checksumOf, choose, file } from './chosen-file.js';

export const open = opener(({ schema, int, blob }) => schema({ Note: { id: int().key(), file: blob() } }));

async function read(db, id) {
  const note = await db.query(g.Note.get({ id }));
  return (await db.blob(note.file)).arrayBuffer();
}

export const queries = {
  choose,
  write: { run: (db, id) => db.mutate(g.Note.insert({ id, file })) },
  read: { run: read, read: checksumOf },
};
