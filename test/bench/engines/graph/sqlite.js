import { pathBetween } from './two-ended.js';

export { open } from '../sqlite.js';

/** Kinds of edge are stored as small numbers. */
const HYPONYM = 0;

export function prepare(synsets) {
  const kinds = new Map([['hyponym', HYPONYM]]);
  const kindOf = (relation) => kinds.get(relation) ?? kinds.set(relation, kinds.size).get(relation);
  return {
    synsets: synsets.map(({ id, lemmas, gloss }) => [id, lemmas[0], gloss]),
    lemmas: synsets.flatMap(({ id, lemmas }) => lemmas.map((lemma) => [lemma, id])),
    edges: synsets.flatMap(({ id, edges }) => edges.map(({ relation, target }) => [id, kindOf(relation), target])),
  };
}

export function load(db, { synsets, lemmas, edges }) {
  db.bulk(() => {
    db.exec(`
      CREATE TABLE synset (id INTEGER PRIMARY KEY, name TEXT, gloss TEXT);
      CREATE TABLE lemma (word TEXT, id INTEGER, PRIMARY KEY (word, id)) WITHOUT ROWID;
      CREATE TABLE edge (source INTEGER, kind INTEGER, target INTEGER, PRIMARY KEY (source, kind, target)) WITHOUT ROWID`);
    db.value('INSERT INTO synset SELECT value->>0, value->>1, value->>2 FROM jsonb_each(?)', JSON.stringify(synsets));
    db.value('INSERT INTO lemma SELECT value->>0, value->>1 FROM jsonb_each(?)', JSON.stringify(lemmas));
    db.value('INSERT INTO edge SELECT value->>0, value->>1, value->>2 FROM jsonb_each(?)', JSON.stringify(edges));
    db.exec('CREATE INDEX edge_reverse ON edge (target, source)');
  });
}

const LOOKUP = 'SELECT json_group_array(json_array(id, gloss)) FROM lemma JOIN synset USING (id) WHERE word = ?';

const HOPS = `
  WITH RECURSIVE reached (id, depth) AS (
    SELECT target, 1 FROM edge WHERE source = ?1
    UNION SELECT target, depth + 1 FROM reached JOIN edge ON source = id WHERE depth < ?2)
  SELECT json_group_array(json_array(id, name)) FROM synset WHERE id IN (SELECT id FROM reached)`;

const HYPONYMS = `
  WITH RECURSIVE reached (id) AS (
    SELECT ? UNION SELECT target FROM reached JOIN edge ON source = id AND kind = ${HYPONYM})
  SELECT count(*) - 1 FROM reached`;

const FORWARD =
  'SELECT json_group_array(json_array(source, target)) FROM jsonb_each(?) CROSS JOIN edge ON source = value';
const BACKWARD =
  'SELECT json_group_array(json_array(target, source)) FROM jsonb_each(?) CROSS JOIN edge ON target = value';

export const queries = {
  lookup: { run: (db, word) => db.json(LOOKUP, word) },
  hops2: { run: (db, id) => db.json(HOPS, id, 2) },
  hops3: { run: (db, id) => db.json(HOPS, id, 3) },
  hyponyms: { run: (db, id) => db.value(HYPONYMS, id) },
  path: {
    run: (db, [from, to]) =>
      pathBetween(from, to, (ids, forward) => db.json(forward ? FORWARD : BACKWARD, JSON.stringify(ids))),
  },
  commit: {
    run(db, { id, lemma, gloss }) {
      db.value('BEGIN');
      db.value('INSERT INTO synset VALUES (?, ?, ?)', id, lemma, gloss);
      db.value('INSERT INTO lemma VALUES (?, ?)', lemma, id);
      db.value('COMMIT');
    },
  },
};
