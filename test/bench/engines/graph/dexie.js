import Dexie from 'dexie';
import { batchesOf } from '../batches.js';
import { twoEndedSearch } from './two-ended.js';

export function open() {
  const db = new Dexie('bench', { chromeTransactionDurability: 'relaxed' });
  db.version(1).stores({ synsets: 'id, *lemmas' });
  return db.open();
}

export function prepare(synsets) {
  const records = synsets.map(({ id, lemmas, gloss, edges }) => {
    return {
      id,
      lemmas,
      gloss,
      kinds: edges.map(({ relation }) => relation),
      targets: edges.map(({ target }) => target),
      sources: [],
    };
  });
  for (const { id, targets } of records) for (const target of targets) records[target - 1].sources.push(id);
  return records;
}

export async function load(db, records) {
  for (const batch of batchesOf(records)) await db.synsets.bulkAdd(batch);
}

/** A query in one read transaction. */
const reading = (work) => ({
  run: async (db, input) => db.transaction('r', db.synsets, () => work(db.synsets, input)),
});

/** The records that are one to `depth` steps away. */
async function reach(table, start, depth, next) {
  const seen = new Set();
  const found = [];
  let level = [await table.get(start)];
  for (let step = 0; step < depth && level.length > 0; step++) {
    level = await table.bulkGet(level.flatMap(next).filter((id) => !seen.has(id) && seen.add(id)));
    found.push(...level);
  }
  return found;
}

const hops = (depth) =>
  reading(async (table, start) =>
    (await reach(table, start, depth, ({ targets }) => targets)).map(({ id, lemmas }) => [id, lemmas[0]]),
  );

export const queries = {
  lookup: reading(async (table, word) =>
    (await table.where('lemmas').equals(word).toArray()).map(({ id, gloss }) => [id, gloss]),
  ),
  hops2: hops(2),
  hops3: hops(3),
  hyponyms: reading(async (table, start) => {
    const below = ({ kinds, targets }) => targets.filter((_, i) => kinds[i] === 'hyponym');
    return (await reach(table, start, Infinity, below)).length;
  }),
  path: reading(async (table, [from, to]) => {
    const pairs = (records, forward) =>
      records.flatMap(({ id, targets, sources }) => (forward ? targets : sources).map((next) => [id, next]));
    const search = twoEndedSearch(from, to, (ids, forward) =>
      table.bulkGet(ids).then((records) => pairs(records, forward)),
    );
    let step = search.next();
    while (!step.done) step = search.next(await step.value);
    return step.value;
  }),
  commit: {
    run: async (db, { id, lemma, gloss }) =>
      db.synsets.add({ id, lemmas: [lemma], gloss, kinds: [], targets: [], sources: [] }),
  },
};
