import { g, summary, type Question } from '../schema.js';

export const combined = ({ words, like, region, near }: Question) =>
  g.Place.query({
    search: [
      { bm25: words, in: 'description' }, // text
      { nearest: like, in: 'meaning' }, // meaning
    ],
    where: {
      $reachable: { from: { name: region }, via: 'parts' }, // relation
      position: { near }, // place
    },
    first: 12,
    select: {
      ...summary,
      inDescription: { highlight: 'description', text: words },
    },
  });
