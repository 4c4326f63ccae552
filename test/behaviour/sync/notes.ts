// The small app on which the network, logins and files are tested.

import { blob, int, schema, string } from 'pocketgraph';

export const g = schema({
  Note: { name: string().key(), body: string(), likes: int().default(0), file: blob() },
});

export const add = (db, name, fields = {}) => db.mutate(g.Note.insert({ name, ...fields }));
export const edit = (db, name, patch) => db.mutate(g.Note.update({ name }, patch));
/** An increment shows whether a write was applied twice. */
export const like = (db, name) => edit(db, name, { likes: { increment: 1 } });

export const namesQuery = g.Note.query({ select: { name: true }, order: [['name', 'asc']] });
export const namesIn = async (db) => (await db.query(namesQuery)).map(({ name }) => name);

export async function noteIn(db, name) {
  const select = { body: true, likes: true, file: true };
  return (await db.query(g.Note.query({ where: { name }, select })))[0];
}

/** Resolves once the device shows the note, with no call that would make it sync. */
export function arrival(db, name) {
  let stop;
  return new Promise<void>((resolve) => {
    stop = db.live(namesQuery, (notes) => notes.some((note) => note.name === name) && resolve());
  }).finally(() => stop());
}
