import { g, summary } from '../schema.js';

export const search = (text: string) =>
  g.Place.query({
    search: {
      prefix: text,
      in: { name: 6, aliases: 2, description: 1, note: 1 },
    },
    first: 30,
    select: {
      ...summary,
      inName: { highlight: 'name', text, match: 'prefix' },
      inAliases: { highlight: 'aliases', text, match: 'prefix' },
      inDescription: { highlight: 'description', text, match: 'prefix' },
      inNote: { highlight: 'note', text, match: 'prefix' },
    },
  });
