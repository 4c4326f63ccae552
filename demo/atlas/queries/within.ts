import type { LngLat } from 'pocketgraph';
import { g, summary } from '../schema.js';

export const within = (centre: LngLat, meters: number) =>
  g.Place.query({
    where: {
      position: { near: { ...centre, meters } },
      population: { has: true },
    },
    // Nearest first. The atlas has fewer towns than k.
    search: { nearest: centre, in: 'position', k: 2000 },
    select: { ...summary, meters: { distance: 'position', to: centre } },
  });
