import { g, idsOf, insertAll, opener } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

export const open = opener(({ schema, geo }) => schema({ City: { place: geo() } }));

export const prepare = (places) => places.map(([lng, lat]) => ({ place: { lng, lat } }));

export const load = (db, cities) => insertAll(db, 'City', cities);

export const queries = {
  radius: {
    run: (db, [[lng, lat], meters]) =>
      db.query(g.City.query({ where: { place: { near: { lng, lat, meters } } }, select: { uid: true } })),
    read: idsOf('City'),
  },
  nearest: {
    run: (db, [[lng, lat], first]) =>
      db.query(g.City.query({ search: { nearest: { lng, lat }, in: 'place' }, first, select: { uid: true } })),
    read: idsOf('City'),
  },
};
