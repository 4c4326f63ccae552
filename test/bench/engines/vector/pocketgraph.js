import { g, idsOf, insertAll, opener } from '../pocketgraph.js';
import { rowsOf } from './rows.js';

export { io } from '../pocketgraph.js';

let dimensions;

export const open = opener(({ schema, vector }, settings) => {
  ({ dimensions } = settings);
  return schema({ Word: { embedding: vector(dimensions, { metric: 'cosine', index: settings.index }) } });
});

export const prepare = (buffer) => rowsOf(buffer, dimensions).map((embedding) => ({ embedding }));

export const load = (db, words) => insertAll(db, 'Word', words);

export const queries = {
  nearest: {
    take: ([vector, effort]) => [Float32Array.from(vector), effort],
    run: (db, [nearest, effort]) =>
      db.query(g.Word.query({ search: { nearest, in: 'embedding', effort }, first: 10, select: { uid: true } })),
    read: idsOf('Word'),
  },
};
