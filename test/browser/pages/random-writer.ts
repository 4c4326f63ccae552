// A tab that watches queries of every kind while it makes seeded random writes.

import fc from 'fast-check';
import { open } from 'pocketgraph';

const SCHEMA = `
  rank: int @index(int) .
  note: string @index(fulltext) .
  place: geo @index(geo) .
  taste: float32vector @index(hnsw(metric: "euclidean")) .
  link: [uid] @reverse @count .`;

const QUERIES = [
  'q(func: has(rank), orderdesc: rank, first: 3) { uid rank }',
  'q(func: eq(rank, 7)) { uid }',
  'q(func: between(rank, 2, 5)) @filter(not has(note)) { count(uid) }',
  'q(func: bm25(note, "red fox")) { uid note }',
  'q(func: near(place, [3, 0], 250000)) { uid }',
  'q(func: nearest(taste, 2, "[4.3, 1]")) { taste }',
  'q(func: uid(0x1)) { ~link { rank link { note } } }',
  'q(func: ge(count(link), 2)) { uid count(link) }',
  'q(func: uid(0x2)) @recurse(depth: 4) { uid link }',
  'q(func: has(undeclared)) { undeclared }',
].map((block) => `{ ${block} }`);

const uid = fc.integer({ min: 1, max: 10 }).map((n) => `0x${n.toString(16)}`);
const small = fc.nat(9);
const words = fc.subarray(['red', 'fox', 'blue', 'hen'], { minLength: 1 }).map((list) => list.join(' '));
const fields = {
  uid,
  rank: small,
  note: words,
  place: small.map((lng) => ({ type: 'Point', coordinates: [lng, 0] })),
  taste: small.map((x) => [x, 1]),
  link: fc.record({ uid }),
};
const node = fc.record(fields, { requiredKeys: ['uid', 'link'] });
const predicate = fc.constantFrom('rank', 'note', 'place', 'taste', 'link');

const write = fc.oneof(
  { weight: 10, arbitrary: node.map((set) => (db) => db.mutate({ set })) },
  {
    weight: 5,
    arbitrary: fc.tuple(uid, predicate).map(
      ([s, p]) =>
        (db) =>
          db.mutate({ delNquads: `<${s}> <${p}> * .` }),
    ),
  },
  uid.map((remove) => (db) => db.mutate({ remove })),
  uid.map((uid) => (db) => db.mutate({ set: { uid, undeclared: uid } })),
  node.map((set) => (db) => db.transaction(async (tx) => (await tx.query(QUERIES[0]), tx.mutate({ set })))),
  fc.tuple(small, words).map(
    ([n, text]) =>
      (db) =>
        db.import(`_:a <rank> "${n}" .\n_:a <note> "${text}" .`),
  ),
  fc.constantFrom(
    (db) => db.compact(),
    (db) => db.drop({ predicate: 'undeclared' }),
  ),
);

let db;
const delivered = QUERIES.map(() => []);

export async function watch() {
  db = await open({ name: 'live', schema: SCHEMA });
  QUERIES.forEach((query, i) => db.live(query, (data) => delivered[i].push(JSON.stringify(data))));
}

export async function writeAtRandom(seed) {
  for (const apply of fc.sample(write, { seed, numRuns: 8 })) await apply(db);
}

export const lastAnswers = () => delivered.map((answers) => answers.at(-1));

export const repeats = () => delivered.flatMap((answers) => answers.filter((answer, i) => answer === answers[i - 1]));

/** From a handle of its own, which has missed no commit and has nothing cached. */
export async function freshAnswers() {
  const fresh = await open({ name: 'live', readOnly: true });
  const answers = await Promise.all(QUERIES.map((query) => fresh.query(query))).finally(fresh.close);
  return answers.map((data) => JSON.stringify(data));
}
