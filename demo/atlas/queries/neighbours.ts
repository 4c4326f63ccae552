import type { Uid } from 'pocketgraph';
import { g } from '../schema.js';

const select = { uid: true, name: true } as const;

export const neighbours = (places: Uid[]) =>
  g.Place.query({
    where: { uid: places },
    select: {
      ...select,
      kinds: { select },
      partOf: { select },
      parts: { order: [['parts', 'desc']], first: 10, select },
    },
  });

export const instances = (kinds: Uid[]) =>
  g.Kind.query({
    where: { uid: kinds },
    select: {
      ...select,
      places: { order: [['population', 'desc']], first: 10, select },
    },
  });
