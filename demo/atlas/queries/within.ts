import type { LngLat } from 'pocketgraph';
import { g, summary } from '../schema.js';

export const within = (centre: LngLat, meters: number) =>
  g.Place.query({
    where: {
      position: { near: { ...centre, meters } },
      population: { has: true },
    },
    order: [['population', 'desc']],
    select: { ...summary, meters: { distance: 'position', to: centre } },
  });
