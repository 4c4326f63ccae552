import MiniSearch from 'minisearch';
import { openSnapshot } from '../snapshot.js';

const OPTIONS = { fields: ['gloss'], storeFields: ['gloss'] };

export async function open() {
  const { saved, save, close } = await openSnapshot();
  return { index: saved ? MiniSearch.loadJSON(saved, OPTIONS) : new MiniSearch(OPTIONS), save, close };
}

export const prepare = (glosses) => glosses.map((gloss, i) => ({ id: i + 1, gloss }));

export async function load({ index, save }, documents) {
  index.addAll(documents);
  await save(JSON.stringify(index));
}

const top = (optionsFor) => ({
  run: ({ index }, text) => index.search(text, { combineWith: 'AND', ...optionsFor(text) }).slice(0, 10),
  read: (hits) => hits.map(({ id }) => id),
});

export const queries = {
  all: top(() => ({})),
  phrase: top((text) => ({ filter: ({ gloss }) => ` ${gloss} `.includes(` ${text} `) })),
  prefix: top(() => ({ prefix: true })),
};
