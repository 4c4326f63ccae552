import { idsOf, uidOf } from '../pocketgraph.js';

export { io, open } from '../pocketgraph.js';

export const prepare = (places) =>
  places.map((coordinates, i) => ({ uid: uidOf(i + 1), loc: { type: 'Point', coordinates } }));

export async function load(db, set) {
  await db.alter('loc: geo @index(geo) .');
  await db.mutate({ set });
}

const RADIUS = 'query q($at: string, $meters: float) { q(func: near(loc, $at, $meters)) { uid } }';
const NEAREST = 'query q($at: string, $count: int) { q(func: nearest(loc, $count, $at)) { uid } }';

export const queries = {
  radius: { run: (db, [$at, $meters]) => db.query(RADIUS, { $at, $meters }), read: idsOf },
  nearest: { run: (db, [$at, $count]) => db.query(NEAREST, { $at, $count }), read: idsOf },
};
