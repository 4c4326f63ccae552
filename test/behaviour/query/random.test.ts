import { expect, test } from 'vitest';
import { printQuery } from 'pocketgraph/dql';
import { databaseOf } from './database.js';
import { BARE, diceOf, INDEXED, QueryMaker, randomFacts, SHAPES, toNquads } from './generate.js';
import { NaiveGraph } from './naive.js';

/** Raise it for a longer search: each round has its own seeds. */
const ROUNDS = Number(process.env.POCKETGRAPH_ROUNDS ?? 1);

// The large graph is there for what only starts on many nodes: pages from an index, early stops, reordered filters.
test.each([
  { size: 14, indexed: true, queries: 200 },
  { size: 14, indexed: false, queries: 100 },
  { size: 700, indexed: true, queries: 80 },
  { size: 700, indexed: false, queries: 20 },
])(
  'random queries on $size nodes agree with a naive evaluator (indexed: $indexed)',
  async ({ size, indexed, queries }) => {
    for (let round = 0; round < ROUNDS; round++) {
      const dice = diceOf(round * 2000 + size * 2 + Number(indexed));
      const facts = randomFacts(dice, size);
      // Half the facts are in blocks and half in the log above them.
      const db = await databaseOf(indexed ? INDEXED : BARE, toNquads(facts.filter(({ s }) => s % 2)));
      await db.compact();
      await db.mutate({ setNquads: toNquads(facts.filter(({ s }) => s % 2 === 0)) });
      const naive = new NaiveGraph(facts, SHAPES);
      for (let i = 0; i < queries; i++) {
        const tree = new QueryMaker(dice, size, indexed).query();
        const text = printQuery(tree);
        const right = naive.query(tree);
        expect(await db.query(text).catch(String), `round ${round}: ${text}`).toEqual(right);
        // `explain` builds every answer level by level, also one that a query would project.
        if (size < 100) expect((await db.explain(text)).data, `round ${round}: ${text}`).toEqual(right);
      }
    }
  },
);
