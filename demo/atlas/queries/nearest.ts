import type { LngLat } from 'pocketgraph';
import { g, summary } from '../schema.js';

export const nearest = (centre: LngLat, k: number) =>
  g.Place.query({
    search: { nearest: centre, in: 'position', k },
    where: { population: { has: true } },
    select: { ...summary, meters: { distance: 'position', to: centre } },
  });
