import type { Uid } from 'pocketgraph';
import { g, summary } from '../schema.js';

export const similar = (uid: Uid, meaning: Float32Array, mapped: boolean) =>
  g.Place.query({
    search: { nearest: meaning, in: 'meaning', k: 12 },
    // The filter applies first, so there are still twelve.
    where: { not: { uid }, position: mapped ? { has: true } : undefined },
    select: { ...summary, $score: true },
  });
