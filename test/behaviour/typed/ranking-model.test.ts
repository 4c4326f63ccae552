// Searches, groups and computed orders on random notebooks, against plain references: once, and live under writes.

import { expect, test, vi } from 'vitest';
import { seeded } from '../../support/random.js';
import {
  distancesFrom,
  distinct,
  fill,
  fused,
  g,
  ranked,
  readAll,
  scoresOf,
  sortBy,
  spread,
  WORDS,
} from './notebook.js';
import { openTyped } from './support.js';

const ROUNDS = Number(process.env.POCKETGRAPH_ROUNDS ?? 5);

const select = { uid: true, $score: true };
const asHits = (ranking) => ranking.map(([uid, $score]) => ({ uid, $score }));
const sum = (numbers) => numbers.reduce((total, n) => total + (n ?? 0), 0);
const uidsOf = (nodes) => nodes.map(({ uid }) => ({ uid }));

/** The random parts of a question, and the rankings that they give. */
function parameters(db, random) {
  const word = random.pick(WORDS);
  const point = [random.int(9), random.int(9)];
  const size = random.int(3);
  const passes = (data) => (uid) => data.nodes.get(uid).size !== null && data.nodes.get(uid).size >= size;
  return {
    word,
    point,
    passes,
    first: 1 + random.int(8),
    where: { size: { ge: size } },
    search: { bm25: word, in: 'text' },
    byText: async (data, among = passes(data)) => ranked(await scoresOf(db, `bm25(Block.text, "${word}")`), among),
    byVector: (data, among = passes(data)) => ranked(distancesFrom(data.blocks, point), among, 1),
  };
}

/** Each gives a query, and the function that works out its answer from all the data. */
const QUESTIONS = {
  '$search ranks two types as one': ({ word, where, passes, first }, random, db) => {
    const text = word.slice(0, 3);
    const search = { prefix: text, typos: true, in: { 'Page.title': 3, 'Block.text': 1 } };
    const offset = random.int(3);
    return [
      g.$search({ search, where: { Block: where }, first, offset, select: { $score: true, Page: { title: true } } }),
      async (data) => {
        const scores = await scoresOf(db, `prefix([Page.title^3, Block.text], "${text}", typos: true)`);
        const hits = asHits(ranked(scores, (uid) => data.nodes.get(uid).$type === 'Page' || passes(data)(uid)));
        return hits.slice(offset, offset + first).map((hit) => {
          const { $type, title } = data.nodes.get(hit.uid);
          return { ...hit, $type, ...(title && { title }) };
        });
      },
    ];
  },

  '$search spreads to another type': ({ word, first, byText }) => {
    const how = { via: ['Block.page'], depth: 1, decay: 0.9 };
    return [
      g.$search({ search: { bm25: word, in: 'Block.text' }, spread: how, first, select }),
      async (data) => {
        const hits = asHits(spread(data, await byText(data, () => true), how, () => true));
        return hits.slice(0, first).map((hit) => ({ ...hit, $type: data.nodes.get(hit.uid).$type }));
      },
    ];
  },

  'a list is fused by weight, spread and thinned out': (
    { search, point, where, first, passes, byText, byVector },
    random,
  ) => {
    const how = { via: ['parent', 'children', 'refs'], depth: random.int(3), decay: random.pick([0.5, 0.99, 1]) };
    const rankings = [
      { ...search, weight: 2, k: 6 },
      { nearest: point, in: 'embedding', maxDistance: 2 },
    ];
    return [
      g.Block.query({ search: rankings, where, spread: how, distinct: { by: 'page', first: 2 }, first, select }),
      async (data) => {
        const near = byVector(data).filter(([, distance]) => distance <= 2);
        const hits = spread(data, fused([(await byText(data)).slice(0, 6), 2], [near, 1]), how, passes(data));
        return asHits(distinct(hits, ([uid]) => data.nodes.get(uid).page?.uid, 2).slice(0, first));
      },
    ];
  },

  'a page of a spread text search is the start of the whole': ({ search, where, first, passes, byText }, random) => {
    const how = { via: ['refs', 'page', 'Page.blocks'], depth: 2, decay: random.pick([0.3, 0.95, 1]) };
    const isBlock = (data) => (uid) => data.nodes.get(uid).$type === 'Block' && passes(data)(uid);
    return [
      g.Block.query({ search, where, spread: how, first, select }),
      async (data) => asHits(spread(data, await byText(data), how, isBlock(data)).slice(0, first)),
    ];
  },

  'distinct reads as far as it has to': ({ search, point, where, first, byText, byVector }) => {
    const options = { where, distinct: { by: 'page.stars' }, first };
    return [
      g.$all([
        g.Block.query({ ...options, search, select }),
        g.Block.query({ ...options, search: { nearest: point, in: 'embedding' }, select }),
        g.Block.query({ ...options, where: undefined, order: [['size', 'desc']], select: { uid: true } }),
      ]),
      async (data) => {
        const starsOf = (uid) => data.along(data.nodes.get(uid), 'page')[0]?.stars;
        const thin = (hits) => distinct(hits, ({ uid }) => starsOf(uid), 1).slice(0, first);
        const bySize = uidsOf(sortBy(data.blocks, [({ size }) => size, -1]));
        return [asHits(await byText(data)), asHits(byVector(data)), bySize].map(thin);
      },
    ];
  },

  'count and aggregate take a search': ({ search, point, where, byText, byVector }) => [
    g.$all({
      found: g.Block.count({ search, where }),
      near: g.Block.count({ search: { nearest: point, in: 'embedding', maxDistance: 3 }, where }),
      totals: g.Block.aggregate({ search, where, select: { n: 'count', size: { sum: 'size' } } }),
      sizes: g.Block.aggregate({ search, where, by: 'size', order: [['size', 'asc']], select: { n: 'count' } }),
    }),
    async (data) => {
      const sizes = (await byText(data)).map(([uid]) => data.nodes.get(uid).size);
      return {
        found: sizes.length,
        near: byVector(data).filter(([, distance]) => distance <= 3).length,
        totals: { n: sizes.length, size: sum(sizes) },
        sizes: [...new Set(sizes.toSorted())].map((size) => ({
          size,
          n: sizes.filter((other) => other === size).length,
        })),
      };
    },
  ],

  'groups go by a path, in order, with fields of their nodes': ({ first }, random) => {
    const key = random.pick(['n', 'size', 'refs.page.tags.name']);
    const by = 'refs.page.tags';
    const totals = { n: 'count', size: { sum: 'size' } };
    return [
      g.Block.aggregate({ by, select: { ...totals, [by]: { select: { name: true } } }, order: [[key, 'desc']], first }),
      ({ blocks, nodes, along }) => {
        const tagsOf = (block) =>
          along(block, 'refs').flatMap((ref) => along(ref, 'page').flatMap((page) => along(page, 'tags')));
        const rows = [...nodes.values()].flatMap((tag) => {
          const members = blocks.filter((block) => tagsOf(block).includes(tag));
          return members.length
            ? { [by]: { name: tag.name }, n: members.length, size: sum(members.map(({ size }) => size)) }
            : [];
        });
        return sortBy(rows, [(row) => row[key] ?? row[by].name.toLowerCase(), -1]).slice(0, first);
      },
    ];
  },

  'an order takes selected numbers beside other keys': ({ point, where, passes, first }, random) => {
    const numbers = {
      n: { count: 'refs' },
      large: { count: 'children', where },
      total: { sum: 'size', over: 'citedBy' },
      heaviest: { max: '$weight', over: 'citedBy', where },
      far: { distance: 'embedding', to: point },
    };
    const order = [random.pick(Object.keys(numbers)), 'size', random.pick(Object.keys(numbers))].map((key) => [
      key,
      random.pick(['asc', 'desc']),
    ]);
    const options = { order, first, select: { uid: true, size: true, ...numbers } };
    return [
      g.$all([g.Block.query(options), g.Page.query({ select: { blocks: options } })]),
      (data) => {
        const distances = distancesFrom(data.blocks, point);
        const rowOf = (block) => {
          const weights = block.citedBy.flatMap(({ uid, $weight }) => (passes(data)(uid) ? ($weight ?? []) : []));
          return {
            uid: block.uid,
            size: block.size,
            n: block.refs.length,
            large: block.children.filter(({ uid }) => passes(data)(uid)).length,
            total: sum(data.along(block, 'citedBy').map(({ size }) => size)),
            heaviest: weights.length ? Math.max(...weights) : null,
            far: distances.get(block.uid) ?? null,
          };
        };
        const keys = order.map(([key, direction]) => [(row) => row[key], direction === 'asc' ? 1 : -1]);
        const pageOf = (blocks) => sortBy(blocks.map(rowOf), ...keys).slice(0, first);
        return [pageOf(data.blocks), data.pages.map((page) => ({ blocks: pageOf(data.along(page, 'blocks')) }))];
      },
    ];
  },

  'an edge takes a search': ({ search, point, where, passes, byText, byVector }) => {
    const nearest = { nearest: point, in: 'embedding' };
    const edge = (ranking) => ({ field: 'blocks', search: ranking, where, first: 3, select });
    return [
      g.Page.query({
        select: {
          text: edge(search),
          near: edge(nearest),
          both: edge([search, { ...nearest, weight: 3, k: 2 }]),
          plain: { field: 'blocks', search, select: { uid: true } },
          n: { count: 'blocks', search },
        },
      }),
      async (data) => {
        const all = await byText(data, () => true);
        return data.pages.map(({ uid: page }) => {
          const isOwn = ([uid]) => data.nodes.get(uid).page?.uid === page;
          const [text, near] = [all.filter(([uid]) => passes(data)(uid)), byVector(data)].map((hits) =>
            hits.filter(isOwn),
          );
          const best = (hits) => asHits(hits.slice(0, 3));
          const plain = uidsOf(asHits(all.filter(isOwn)));
          return {
            text: best(text),
            near: best(near),
            both: best(fused([text, 1], [near.slice(0, 2), 3])),
            plain,
            n: plain.length,
          };
        });
      },
    ];
  },

  'some, none and every see facets': (_, random) => {
    const edge = random.pick(['refs', 'citedBy', 'sees']);
    const field = edge === 'sees' ? 'stars' : 'size';
    const [weight, least] = [random.int(4), random.pick([undefined, 1, 2])];
    const condition = { $weight: { gt: weight }, [field]: least && { ge: least } };
    const query = (quantifier) =>
      g.Block.query({ where: { [edge]: { [quantifier]: condition } }, select: { uid: true } });
    return [
      g.$all(['some', 'none', 'every'].map(query)),
      ({ blocks, nodes }) => {
        const holds = ({ uid, $weight }) => $weight > weight && (!least || nodes.get(uid)[field] >= least);
        const tests = [(edges) => edges.some(holds), (edges) => !edges.some(holds), (edges) => edges.every(holds)];
        return tests.map((passes) => uidsOf(blocks.filter((block) => passes(block[edge]))));
      },
    ];
  },
};

test.each(Array.from({ length: ROUNDS }, (_, seed) => seed))('notebook %d', async (seed) => {
  const random = seeded(seed);
  const { db } = await openTyped(g);
  const change = await fill(db, random);
  const ask = () =>
    Object.entries(QUESTIONS).map(([name, make]) => [name, ...make(parameters(db, random), random, db)]);

  let data = await readAll(db);
  for (const [name, query, answer] of [...ask(), ...ask()]) {
    const expected = await answer(data);
    expect(await db.query(query), name).toEqual(expected);
    // A copy of a query runs its lowered tree, and `explain` takes no shortcuts.
    expect(await db.query({ ...query }), name).toEqual(expected);
    expect(query.decode((await db.explain(query)).data), name).toEqual(expected);
  }

  const watched = ask();
  const latest = new Map();
  for (const [name, query] of watched) db.live(query, (result) => latest.set(name, result));
  for (let write = 0; write < 12; write++) {
    await change();
    data = await readAll(db);
    for (const [name, , answer] of watched) {
      const expected = await answer(data);
      await vi.waitFor(() => expect(latest.get(name), name).toEqual(expected), { interval: 2, timeout: 5000 });
    }
  }
});
