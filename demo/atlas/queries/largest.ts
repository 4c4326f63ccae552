import { g, summary } from '../schema.js';

export const largest = () =>
  g.Place.query({
    where: { population: { gt: 1_000_000 } },
    order: [['population', 'desc']],
    first: 30,
    select: summary,
  });
