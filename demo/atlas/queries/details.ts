import type { ResultOf, Uid } from 'pocketgraph';
import { g, summary } from '../schema.js';

const select = g.Place.select({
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
});

/** The selected place, which at first is Venice. */
export const details = (uid: Uid | undefined) =>
  g.Place.first({ where: uid ? { uid } : { name: 'Venice' }, select });

/** Where to start if the visitor has deleted or renamed Venice. */
export const anyPlace = g.Place.first({
  order: [['population', 'desc']],
  select,
});

export type Place = NonNullable<ResultOf<typeof anyPlace>>;
