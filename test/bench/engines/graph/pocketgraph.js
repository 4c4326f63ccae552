import { batchesOf } from '../batches.js';
import { g, idOf, idsOf, insertAll, opener, uidOf } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

const NQUADS = { format: 'rdf', keepUids: true };

let relations;

export const open = opener(({ schema, int, string, many, reverse }, settings) => {
  ({ relations } = settings);
  const edges = relations.flatMap((relation) => [
    [relation, many('Synset')],
    [`${relation}Of`, reverse('Synset', relation)],
  ]);
  const values = { key: int().unique(), name: string(), lemmas: string('exact').list(), gloss: string() };
  return schema({ Synset: { ...values, ...Object.fromEntries(edges) } });
});

const uid = (id) => uidOf('Synset', id);

function withEdges({ id, edges }) {
  const node = { key: id };
  for (const { relation, target } of edges) (node[relation] ??= []).push(uid(target));
  return node;
}

/** A response is a stream of N-Quads. Otherwise the edges go in last, since they need the uids of their targets. */
export async function load(db, synsets) {
  if (synsets instanceof Response) return void (await db.import(synsets, NQUADS));
  const toNode = ({ id, lemmas, gloss }) => ({ key: id, name: lemmas[0], lemmas, gloss });
  const settings = await insertAll(db, 'Synset', synsets, toNode);
  for (const batch of batchesOf(synsets.filter(({ edges }) => edges.length > 0))) {
    await db.mutate(g.Synset.upsert('key', batch.map(withEdges)));
  }
  return settings;
}

const rowsWith = (field) => (nodes) => nodes.map((node) => [idOf('Synset', node.uid), node[field]]);

const hops = (depth) => ({
  take: uid,
  run: (db, from) =>
    db.query(
      g.Synset.query({ where: { $reachable: { from, via: relations, depth } }, select: { uid: true, name: true } }),
    ),
  read: rowsWith('name'),
});

export const queries = {
  lookup: {
    run: (db, word) => db.query(g.Synset.query({ where: { lemmas: word }, select: { uid: true, gloss: true } })),
    read: rowsWith('gloss'),
  },
  hops2: hops(2),
  hops3: hops(3),
  hyponyms: {
    take: uid,
    run: (db, from) => db.query(g.Synset.count({ where: { $reachable: { from, via: 'hyponym' } } })),
  },
  path: {
    take: (ends) => ends.map(uid),
    run: (db, [from, to]) => db.query(g.Synset.path({ from, to, via: relations, select: { uid: true } })),
    read: (path) => idsOf('Synset')(path?.nodes ?? []),
  },
  many: {
    run: (db, first) => db.query(g.Synset.query({ first, select: { uid: true, name: true, gloss: true } })),
    read: rowsWith('gloss'),
  },
  commit: {
    run: (db, { id, lemma, gloss }) => db.mutate(g.Synset.insert({ key: id, name: lemma, lemmas: [lemma], gloss })),
  },
  import: { run: async (db, url) => db.import(await fetch(url), NQUADS), read: ({ facts }) => facts },
};
