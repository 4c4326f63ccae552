import { g, summary, type Question } from '../schema.js';

export const combined = ({ words, like, region, near }: Question) =>
  g.Place.query({
    // These filter.
    where: {
      description: words ? { alloftext: words } : undefined,
      $reachable: { from: { name: region }, via: 'parts' },
      position: { near },
    },
    // These only rank.
    search: [
      { bm25: words, in: 'description' },
      { nearest: like, in: 'meaning' },
    ],
    first: 12,
    select: {
      ...summary,
      inDescription: { highlight: 'description', text: words },
    },
  });
