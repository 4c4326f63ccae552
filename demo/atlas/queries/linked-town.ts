import type { Uid } from 'pocketgraph';
import { g } from '../schema.js';

/** The largest town that is a part of a place, or that the place is a part of. */
export const linkedTown = (uid: Uid) =>
  g.Place.first({
    where: {
      or: [{ partOf: { some: uid } }, { parts: { some: uid } }],
      population: { has: true },
    },
    order: [['population', 'desc']],
    select: { name: true, position: true },
  });
