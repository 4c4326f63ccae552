import type { Uid } from 'pocketgraph';
import { g } from '../schema.js';

const node = { uid: true, name: true } as const;
const largest = {
  order: [['population', 'desc']],
  first: 10,
  select: node,
} as const;

export const neighbours = (places: Uid[]) =>
  g.Place.query({
    where: { uid: places },
    select: {
      ...node,
      kinds: { select: node },
      partOf: { select: node },
      parts: largest,
    },
  });

export const instances = (kinds: Uid[]) =>
  g.Kind.query({ where: { uid: kinds }, select: { ...node, places: largest } });
