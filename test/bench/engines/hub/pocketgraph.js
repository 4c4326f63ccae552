import { batchesOf } from '../batches.js';
import { g, idsOf, insertAll, opener, uidOf } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

export const open = opener(({ schema, many, reverse }) =>
  schema({ User: { follows: many('User'), followers: reverse('User', 'follows') } }),
);

const uid = (id) => uidOf('User', id);
const hub = () => uid(1);

export const prepare = ({ edges }) => Array.from({ length: edges + 1 }, (_, i) => i + 1);

export async function load(db, ids) {
  const settings = await insertAll(db, 'User', ids, () => ({}));
  for (const batch of batchesOf(ids.slice(1))) await db.mutate(g.User.link(hub(), 'follows', batch.map(uid)));
  return settings;
}

const ids = idsOf('User');
const select = { uid: true };

export const queries = {
  count: {
    run: (db) => db.query(g.User.get(hub(), { select: { total: { count: 'follows' } } })),
    read: ({ total }) => total,
  },
  page: {
    run: (db, id) => db.query(g.User.get(hub(), { select: { follows: { offset: id - 1, first: 100, select } } })),
    read: ({ follows }) => ids(follows),
  },
  has: {
    take: uid,
    run: (db, other) => db.query(g.User.query({ where: { uid: hub(), follows: { some: other } }, select })),
    read: ids,
  },
  back: {
    take: uid,
    run: (db, other) => db.query(g.User.get(other, { select: { followers: { select } } })),
    read: ({ followers }) => ids(followers),
  },
  all: { run: (db) => db.query(g.User.count({ where: { followers: { some: hub() } } })) },
  add: { take: uid, run: (db, other) => db.mutate(g.User.link(hub(), 'follows', other)) },
  remove: { take: uid, run: (db, other) => db.mutate(g.User.unlink(hub(), 'follows', other)) },
};
