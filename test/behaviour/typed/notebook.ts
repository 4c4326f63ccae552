// A small random notebook, and the answers to questions about it, worked out in the plainest way.

import { float, geo, int, many, one, reverse, schema, string, through, vector } from 'pocketgraph';

export const g = schema({
  Tag: { name: string('exact').collate() },
  Page: {
    title: string('word'),
    stars: int(),
    tags: many('Tag'),
    blocks: reverse('Block', 'page'),
    cited: through('blocks', 'refs'),
  },
  Block: {
    text: string('word'),
    size: int(),
    embedding: vector(2),
    place: geo(),
    page: one('Page'),
    parent: one('Block'),
    children: reverse('Block', 'parent'),
    refs: many('Block').facets({ weight: int() }),
    citedBy: reverse('Block', 'refs'),
    sees: many('Page').facets({ weight: int(), share: float() }),
  },
});

export const WORDS = ['tea', 'team', 'teapot', 'graph', 'grape', 'milk', 'mint'];

export const sentence = (random) => Array.from({ length: 1 + random.int(4) }, () => random.pick(WORDS)).join(' ');

const some = (random, items, most) => [
  ...new Set(Array.from({ length: random.int(most + 1) }, () => random.pick(items))),
];
const maybe = (random, value) => (random.chance(0.85) ? value : null);

function blockPatch(random, { pages, blocks }) {
  const weighted = (uid) => ({ uid, $weight: maybe(random, random.int(5)) });
  return {
    text: maybe(random, sentence(random)),
    size: maybe(random, random.int(6)),
    embedding: maybe(random, [random.int(9), random.int(9)]),
    place: maybe(random, { lng: random.next(), lat: random.next() }),
    page: maybe(random, random.chance(0.4) ? pages[0] : random.pick(pages)),
    parent: maybe(random, random.pick(blocks)),
    refs: some(random, blocks, 3).map(weighted),
    sees: some(random, pages, 2).map(weighted),
  };
}

const pagePatch = (random, { tags }) => ({
  title: sentence(random),
  stars: maybe(random, random.int(4)),
  tags: some(random, tags, 3),
});

/** Gives a function that makes one more random write. */
export async function fill(db, random, size = 60) {
  const empty = (length) => Array.from({ length }, () => ({}));
  const [tags, pages, blocks] = await db.mutate([
    g.Tag.insert(['b', 'A', 'c', 'D'].map((name) => ({ name }))),
    g.Page.insert(empty(8)),
    g.Block.insert(empty(size)),
  ]);
  const uids = { tags, pages, blocks };
  const changePage = (uid) => g.Page.update(uid, pagePatch(random, uids));
  const changeBlock = (uid) => g.Block.update(uid, blockPatch(random, uids));
  await db.mutate([...pages.map(changePage), ...blocks.map(changeBlock)]);
  return () => {
    if (random.chance(0.15)) return db.mutate(g.Block.remove(blocks.splice(random.int(blocks.length), 1)[0]));
    const [type, uid, patch] = random.chance(0.3)
      ? [g.Page, random.pick(pages), pagePatch(random, uids)]
      : [g.Block, random.pick(blocks), blockPatch(random, uids)];
    // One field at a time, so that a live query has to depend on each thing that it reads.
    const field = random.pick(Object.keys(patch));
    return db.mutate(type.update(uid, { [field]: patch[field] }));
  };
}

/** Every node by its uid. An edge is a list of `{ uid }`, or one or null. */
export async function readAll(db) {
  const to = { select: { uid: true } };
  const weighted = { select: { uid: true, $weight: true } };
  const values = { uid: true, $type: true };
  const block = { ...values, text: true, size: true, embedding: true, page: to, parent: to, children: to };
  const lists = await Promise.all([
    db.query(g.Tag.query({ select: { ...values, name: true } })),
    db.query(g.Page.query({ select: { ...values, title: true, stars: true, tags: to, blocks: to } })),
    db.query(g.Block.query({ select: { ...block, refs: weighted, citedBy: weighted, sees: weighted } })),
  ]);
  const [, pages, blocks] = lists;
  const nodes = new Map(lists.flat().map((node) => [node.uid, node]));
  const along = (node, edge) => [node[edge] ?? []].flat().map(({ uid }) => nodes.get(uid));
  return { pages, blocks, nodes, along };
}

/** The score of every node that a DQL function finds. */
export async function scoresOf(db, func) {
  const { hits } = await db.query(`{ s as hits(func: ${func}) { uid score: val(s) } }`);
  return new Map(hits.map(({ uid, score }) => [uid, score]));
}

export const distancesFrom = (blocks, [x, y]) =>
  new Map(blocks.flatMap(({ uid, embedding: e }) => (e ? [[uid, Math.sqrt((e[0] - x) ** 2 + (e[1] - y) ** 2)]] : [])));

/** Sorts by keys of `[read, direction]`, with null last. Ties keep their order. */
export function sortBy(items, ...keys) {
  const compare = (a, b, direction) =>
    a === b ? 0 : a === null ? 1 : b === null ? -1 : a < b ? -direction : direction;
  return items.toSorted((a, b) =>
    keys.reduce((order, [read, direction]) => order || compare(read(a), read(b), direction), 0),
  );
}

/** `[uid, score]`, best first. */
export const ranked = (scores, passes, direction = -1) =>
  sortBy(
    [...scores].filter(([uid]) => passes(uid)),
    [([, score]) => score, direction],
    [([uid]) => Number(uid), 1],
  );

export function fused(...rankings) {
  const scores = new Map();
  for (const [ranking, weight] of rankings) {
    ranking.forEach(([uid], place) => scores.set(uid, (scores.get(uid) ?? 0) + weight / (61 + place)));
  }
  return ranked(scores, () => true);
}

/** Walks every way from every hit. */
export function spread({ nodes, along }, hits, { via, depth, decay }, passes) {
  const scores = new Map();
  const walk = (node, score, left) => {
    scores.set(node.uid, Math.max(score, scores.get(node.uid) ?? 0));
    if (left)
      for (const edge of via)
        for (const next of along(node, edge.split('.').at(-1))) walk(next, score * decay, left - 1);
  };
  for (const [uid, score] of hits) walk(nodes.get(uid), score, depth);
  return ranked(scores, passes);
}

export const distinct = (items, keyOf, first) =>
  items.filter(
    (item, i) =>
      (keyOf(item) ?? null) === null ||
      items.slice(0, i).filter((other) => keyOf(other) === keyOf(item)).length < first,
  );
