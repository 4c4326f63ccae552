import { g, summary } from '../schema.js';

export const misspelt = (text: string, edits = text.length > 5 ? 2 : 1) =>
  g.Place.query({
    search: { fuzzy: text, edits, in: { name: 6, aliases: 2, description: 1 } },
    first: 30,
    select: {
      ...summary,
      inName: { highlight: 'name', text, match: 'fuzzy', edits },
      inAliases: { highlight: 'aliases', text, match: 'fuzzy', edits },
      inDescription: { highlight: 'description', text, match: 'fuzzy', edits },
    },
  });
