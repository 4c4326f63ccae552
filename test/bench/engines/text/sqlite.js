export { open } from '../sqlite.js';

export function load(db, glosses) {
  db.bulk(() => {
    db.exec('CREATE VIRTUAL TABLE glosses USING fts5 (gloss)');
    db.value('INSERT INTO glosses (rowid, gloss) SELECT key + 1, value FROM jsonb_each(?)', JSON.stringify(glosses));
    db.exec("INSERT INTO glosses (glosses) VALUES ('optimize')");
  });
}

const TOP = `SELECT json_group_array(rowid) FROM (
  SELECT rowid FROM glosses WHERE glosses MATCH ? ORDER BY bm25(glosses) LIMIT 10)`;

export const queries = {
  all: { run: (db, text) => db.json(TOP, `"${text.replaceAll(' ', '" "')}"`) },
  phrase: { run: (db, text) => db.json(TOP, `"${text}"`) },
  prefix: { run: (db, text) => db.json(TOP, `"${text}"*`) },
};
