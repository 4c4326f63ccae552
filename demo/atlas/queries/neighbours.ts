import type { Uid } from 'pocketgraph';
import { g } from '../schema.js';

const select = { uid: true } as const;

/** Some nodes with their wholes, kinds and `main` places, and all edges among them. */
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

export const mainParts = (uid: Uid[]) =>
  g.Place.query({
    where: { uid },
    select: {
      main: { field: 'parts', order: [['parts', 'desc']], first: 10, select },
    },
  });

export const mainPlaces = (uid: Uid[]) =>
  g.Kind.query({
    where: { uid },
    select: {
      main: {
        field: 'places',
        order: [['population', 'desc']],
        first: 10,
        select,
      },
    },
  });
