import { g, summary } from '../schema.js';

export const search = (text: string) => {
  const asTyped = { text, match: 'prefix', typos: true } as const;
  return g.Place.query({
    search: {
      prefix: text,
      typos: true,
      in: { name: 6, aliases: 2, description: 1, note: 1 },
    },
    first: 30,
    select: {
      ...summary,
      $score: true,
      inName: { highlight: 'name', ...asTyped },
      inAliases: { highlight: 'aliases', ...asTyped },
      inDescription: { highlight: 'description', ...asTyped },
      inNote: { highlight: 'note', ...asTyped },
    },
  });
};
