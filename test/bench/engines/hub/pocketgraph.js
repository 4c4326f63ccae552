import { idsOf, uidOf } from '../pocketgraph.js';

export { io, open } from '../pocketgraph.js';

const HUB = '0x1';

export const prepare = ({ edges }) => ({
  uid: HUB,
  follows: Array.from({ length: edges }, (_, i) => ({ uid: uidOf(i + 2) })),
});

export async function load(db, set) {
  await db.alter('follows: [uid] @reverse .');
  await db.mutate({ set });
}

const COUNT = `{ q(func: uid(${HUB})) { count: count(follows) } }`;
const PAGE = `query q($id: string) { q(func: uid(${HUB})) { follows(first: 100, after: $id) { uid } } }`;
const HAS = `query q($id: string) { q(func: uid(${HUB})) @filter(uid_in(follows, $id)) { uid } }`;
const BACK = 'query q($id: string) { q(func: uid($id)) { ~follows { uid } } }';
const ALL = `{ var(func: uid(${HUB})) { all as follows } q(func: uid(all)) { count(uid) } }`;

const about = (query, read) => ({ run: (db, id) => db.query(query, { $id: uidOf(id) }), read });
const count = (query) => ({ run: (db) => db.query(query), read: ({ q }) => q[0].count });

export const queries = {
  count: count(COUNT),
  page: about(PAGE, ({ q }) => idsOf({ q: q[0].follows })),
  has: about(HAS, idsOf),
  back: about(BACK, ({ q }) => idsOf({ q: q[0]['~follows'] })),
  all: count(ALL),
  add: { run: (db, id) => db.mutate({ set: { uid: HUB, follows: { uid: uidOf(id) } } }) },
  remove: { run: (db, id) => db.mutate({ delete: { uid: HUB, follows: { uid: uidOf(id) } } }) },
};
