import { idsOf, uidOf } from '../pocketgraph.js';

export { io, open } from '../pocketgraph.js';

export const prepare = (glosses) => glosses.map((gloss, i) => ({ uid: uidOf(i + 1), gloss }));

export async function load(db, set) {
  await db.alter('gloss: string @index(word) .');
  await db.mutate({ set });
}

function top(call) {
  const query = `query q($text: string) { q(func: ${call}, first: 10) { uid } }`;
  return { run: (db, $text) => db.query(query, { $text }), read: idsOf };
}

export const queries = {
  all: top('bm25(gloss, $text, match: "all")'),
  phrase: top('phrase(gloss, $text)'),
  prefix: top('prefix(gloss, $text)'),
};
