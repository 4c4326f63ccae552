import type { Uid } from 'pocketgraph';
import { g } from '../schema.js';

/** `from` with its wholes, kinds and `main` places. */
export const neighbours = (from: Uid[], main: Uid[]) =>
  g.$subgraph({
    from,
    via: ['Place.partOf', 'Place.kinds'],
    direction: 'both',
    depth: 1,
    where: {
      Place: { or: [{ parts: { some: { uid: from } } }, { uid: main }] },
    },
    select: { Place: { name: true }, Kind: { name: true } },
  });

const tenMost = { first: 10, select: { uid: true } } as const;

export const mainPlaces = (uid: Uid[]) =>
  g.$all({
    places: g.Place.query({
      where: { uid },
      select: { parts: { order: [['parts', 'desc']], ...tenMost } },
    }),
    kinds: g.Kind.query({
      where: { uid },
      select: { places: { order: [['population', 'desc']], ...tenMost } },
    }),
  });
