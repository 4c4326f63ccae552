import { geo, int, many, reverse, schema, string, vector, type LngLat, type NodeOf } from 'pocketgraph';

export const g = schema({
  Place: {
    name: string('exact', 'word').default(''),
    aliases: string('word').list(),
    description: string('fulltext', 'word').default(''),
    note: string('word').default(''),
    population: int(),
    position: geo(),
    border: geo(),
    meaning: vector(100, { metric: 'cosine' }),
    kinds: many('Kind'),
    partOf: many('Place'),
    parts: reverse('Place', 'partOf'),
  },
  Kind: {
    name: string('exact').default(''),
    places: reverse('Place', 'kinds'),
  },
});

/** What a list and the map show of a place. */
export const summary = g.Place.select({
  uid: true,
  name: true,
  description: true,
  position: true,
  partOf: { first: 1, select: { name: true } },
});

export type Circle = LngLat & { meters: number };

/** What the combined query asks, of each of the four indexes. */
export interface Question {
  words: string;
  like: Float32Array;
  region: string;
  near: Circle;
}

export type Summary = NodeOf<typeof g.Place, typeof summary>;
