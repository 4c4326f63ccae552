// Each kind of edge is a predicate. `link` repeats them all, in both directions, for queries that take any kind.

import { idsOf, open as openDatabase, uidOf } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

const NQUADS = { format: 'rdf', keepUids: true };

let schema;
let hopsByKind;

export function open(settings) {
  const { relations } = settings;
  const declarations = ['lemma: [string] @index(exact)', 'name: string', 'gloss: string', 'link: [uid] @reverse'];
  schema = [...declarations, ...relations.map((relation) => `${relation}: [uid]`)]
    .map((line) => `${line} .`)
    .join('\n');
  hopsByKind = `query q($id: string) {
    var(func: uid($id)) @recurse(depth: 3) { ${relations.map((relation) => `${relation}s as ${relation}`).join(' ')} }
    q(func: uid(${relations.map((relation) => `${relation}s`).join(', ')})) { uid name }
  }`;
  return openDatabase(settings);
}

/** A response is a stream of N-Quads, which goes in as it is. */
export function prepare(synsets) {
  if (synsets instanceof Response) return synsets;
  return synsets.map(({ id, lemmas, gloss, edges }) => {
    const link = [...new Set(edges.map(({ target }) => target))].map((target) => ({ uid: uidOf(target) }));
    const node = { uid: uidOf(id), name: lemmas[0], lemma: lemmas, gloss, link };
    for (const { relation, target } of edges) (node[relation] ??= []).push({ uid: uidOf(target) });
    return node;
  });
}

export async function load(db, data) {
  await db.alter(schema);
  await (data instanceof Response ? db.import(data, NQUADS) : db.mutate({ set: data }));
}

const LOOKUP = 'query q($word: string) { q(func: eq(lemma, $word)) { uid gloss } }';

const HOPS_2 = `query q($id: string) {
  var(func: uid($id)) { a as link { b as link } }
  q(func: uid(a, b)) { uid name }
}`;

const HOPS_3 = `query q($id: string) {
  var(func: uid($id)) { a as link { b as link { c as link } } }
  q(func: uid(a, b, c)) { uid name }
}`;

const HYPONYMS = `query q($id: string) {
  var(func: uid($id)) @recurse { below as hyponym }
  q(func: uid(below)) { count(uid) }
}`;

const PATH = `query q($from: string, $to: string) {
  route as shortest(from: $from, to: $to) { link }
  q(func: uid(route)) { uid }
}`;

const MANY = 'query q($count: int) { q(func: has(gloss), first: $count) { uid name gloss } }';

const rowsWith = (field) => (data) => data.q.map((node) => [Number(node.uid), node[field]]);

export const queries = {
  lookup: { run: (db, $word) => db.query(LOOKUP, { $word }), read: rowsWith('gloss') },
  hops2: { run: (db, id) => db.query(HOPS_2, { $id: uidOf(id) }), read: rowsWith('name') },
  hops3: { run: (db, id) => db.query(HOPS_3, { $id: uidOf(id) }), read: rowsWith('name') },
  hopsByKind: { run: (db, id) => db.query(hopsByKind, { $id: uidOf(id) }), read: rowsWith('name') },
  hyponyms: { run: (db, id) => db.query(HYPONYMS, { $id: uidOf(id) }), read: ({ q }) => q[0].count },
  path: { run: (db, [from, to]) => db.query(PATH, { $from: uidOf(from), $to: uidOf(to) }), read: idsOf },
  many: { run: (db, $count) => db.query(MANY, { $count }), read: rowsWith('gloss') },
  commit: { run: (db, { id, lemma, gloss }) => db.mutate({ set: { uid: uidOf(id), name: lemma, lemma, gloss } }) },
  declare: { run: (db) => db.alter(schema) },
  import: { run: async (db, url) => db.import(await fetch(url), NQUADS), read: ({ facts }) => facts },
};
