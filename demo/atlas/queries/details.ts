import type { ResultOf, Uid } from 'pocketgraph';
import { g, summary } from '../schema.js';

/** The selected place, which at first is Venice. */
export const details = (uid: Uid | undefined) =>
  g.Place.first({
    where: uid ? { uid } : { name: 'Venice' },
    select: {
      ...summary,
      aliases: true,
      note: true,
      population: true,
      border: true,
      meaning: true,
      kinds: { select: { name: true } },
      partOf: {
        select: { uid: true, name: true, position: true, border: true },
      },
    },
  });

export type Place = NonNullable<ResultOf<ReturnType<typeof details>>>;
