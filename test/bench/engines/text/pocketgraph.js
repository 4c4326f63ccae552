import { g, idsOf, insertAll, opener } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

export const open = opener(({ schema, string }) => schema({ Entry: { gloss: string('word') } }));

export const prepare = (glosses) => glosses.map((gloss) => ({ gloss }));

export const load = (db, entries) => insertAll(db, 'Entry', entries);

const top = (searchFor) => ({
  run: (db, text) => db.query(g.Entry.query({ search: searchFor(text), first: 10, select: { uid: true } })),
  read: idsOf('Entry'),
});

export const queries = {
  all: top((bm25) => ({ bm25, in: 'gloss', match: 'all' })),
  phrase: top((phrase) => ({ phrase, in: 'gloss' })),
  prefix: top((prefix) => ({ prefix, in: 'gloss' })),
  typing: top((prefix) => ({ prefix, typos: true, in: 'gloss' })),
};
