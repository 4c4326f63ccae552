import { bool, int, many, one, schema, string } from '../../../../src/typed/index.js';

export const g = schema(
  {
    Folder: { name: string().key(), isOpen: bool().local() },
    Note: {
      name: string().key(),
      body: string('fulltext'),
      slug: string().unique(),
      likes: int(),
      folder: one('Folder').onDelete('cascade'),
      links: many('Note'),
      draft: string().local(),
      shortcut: string().unique().local(),
    },
    Bookmark: { note: one('Note').onDelete('cascade') },
    Pin: { label: string(), note: one('Note').onDelete('restrict') },
  },
  { Note: { indexes: [['likes', 'draft']] }, Bookmark: { local: true }, Pin: { local: true } },
);

export const find = (name) => ({ $find: { name } });

/** Each note's selection by its name. */
export async function notesOf(db, select) {
  const notes = await db.query(g.Note.query({ select: { name: true, ...select } }));
  return Object.fromEntries(notes.map(({ name, ...note }) => [name, note]));
}
