// Each question twice, as a typed query and as DQL. A typed query is built anew for each call, as an app would.

import { uidOf } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

let Synset;

export async function open({ entry }) {
  const { open, schema, string, many } = await import(entry);
  const g = schema({
    Synset: { lemma: string('exact').list(), name: string(), gloss: string(), link: many('Synset') },
  });
  ({ Synset } = g);
  return open({ name: 'bench', schema: g });
}

export const prepare = (synsets) =>
  synsets.map(({ id, lemmas, gloss, edges }) => ({
    uid: uidOf(id),
    'dgraph.type': 'Synset',
    'Synset.lemma': lemmas,
    'Synset.name': lemmas[0],
    'Synset.gloss': gloss,
    'Synset.link': edges.map(({ target }) => ({ uid: uidOf(target) })),
  }));

export const load = (db, set) => db.mutate({ set });

const LOOKUP =
  'query q($word: string) { q(func: eq(Synset.lemma, $word)) @filter(type(Synset)) { uid gloss: Synset.gloss } }';

const NESTED = `query q($word: string) {
  q(func: eq(Synset.lemma, $word)) @filter(type(Synset)) {
    uid name: Synset.name link: Synset.link { uid name: Synset.name link: Synset.link { uid name: Synset.name } }
  }
}`;

const card = { uid: true, name: true };

/** Every node of an answer, at any depth, as `[id, text]`. */
const rowsOf = (nodes) =>
  nodes.flatMap(({ uid, gloss, name, link = [] }) => [[Number(uid), gloss ?? name], ...rowsOf(link)]);

const typed = (select) => ({
  run: (db, word) => db.query(Synset.query({ where: { lemma: { eq: word } }, select: select() })),
  read: rowsOf,
});

const dql = (query) => ({ run: (db, $word) => db.query(query, { $word }), read: ({ q }) => rowsOf(q) });

export const queries = {
  lookup: typed(() => ({ uid: true, gloss: true })),
  nested: typed(() => ({ ...card, link: { select: { ...card, link: { select: card } } } })),
  lookupInDql: dql(LOOKUP),
  nestedInDql: dql(NESTED),
};
