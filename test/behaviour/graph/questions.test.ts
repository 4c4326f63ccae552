// What graph questions promise beside a right answer: bounds, scopes, signals, parts, and plain refusals.

import { forceLink, forceSimulation } from 'd3-force';
import Graph from 'graphology';
import { int, many, one, open, reverse, schema, string, through } from 'pocketgraph';
import { printQuery } from 'pocketgraph/dql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openAt } from '../typed/open-anywhere.js';
import { refusal } from '../typed/support.js';

const g = schema({
  Page: {
    title: string('exact'),
    next: many('Page').facets({ cost: int() }),
    previous: reverse('Page', 'next'),
    tags: many('Tag'),
    blocks: many('Block'),
    links: through('blocks', 'refs'),
    backlinks: reverse('Page', 'links'),
  },
  Block: { refs: many('Page'), owner: one('Page'), parent: one('Block'), parentOwner: through('parent', 'owner') },
  Tag: { name: string('exact') },
});

async function withPages(count, nextOf: (i: number) => number[] = () => [], options = {}) {
  const db = await open({ name: 'graph', storage: 'memory', schema: g, ...options });
  onTestFinished(() => db.close());
  const pages = await db.mutate(g.Page.insert(Array.from({ length: count }, (_, i) => ({ title: `p${i}` }))));
  const set = pages.map((uid, i) => ({ uid, 'Page.next': nextOf(i).map((j) => ({ uid: pages[j] })) }));
  if (set.some((page) => page['Page.next'].length)) await db.mutate({ set });
  return { db, pages };
}

const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const codeOf = (promise) =>
  promise.then(
    () => 'answered',
    (error) => error.code,
  );
const via = 'Page.next';
const tree = { title: true, next: { recurse: true } };

describe('bounds', () => {
  test('four pages that all link to each other give 13 places, where recurse: 10 gives 88,573', async () => {
    const { db, pages } = await withPages(4, (i) => upTo(4).filter((j) => j !== i));
    const places = (node) => [node, ...node.next.flatMap(places)];
    const found = places(await db.query(g.Page.get(pages[0], { select: tree })));
    expect([found.length, found.filter(({ $cut }) => $cut).length]).toEqual([13, 9]);
    const repeated = await db.query(g.Page.get(pages[0], { select: { next: { recurse: 10 } } }));
    expect(places(repeated)).toHaveLength(88_573);
  });

  test('a ring of 5,000 is followed to its end by every question', async () => {
    const { db, pages } = await withPages(5000, (i) => [(i + 1) % 5000]);
    let [node, depth] = [await db.query(g.Page.get(pages[0], { select: tree })), 0];
    for (; node.next.length; depth++) node = node.next[0];
    expect([depth, node]).toEqual([5000, { title: 'p0', next: [], $cut: true }]);
    const [path] = await db.query(g.$paths({ from: pages[0], to: pages[4999], via }));
    expect(path.nodes).toHaveLength(5000);
    const strong = await db.query(g.$analyze({ via, measure: 'strongComponents' }));
    expect(new Set(strong.map(({ value }) => value))).toEqual(new Set([0]));
    expect((await db.query(g.$subgraph({ from: pages[0], via }))).nodes.at(-1).$depth).toBe(4999);
  });

  test('a depth marks the nodes whose edges it cut off, and no leaf', async () => {
    const { db, pages } = await withPages(4, (i) => [[1, 2], [3], [], []][i]);
    expect(await db.query(g.Page.get(pages[0], { select: { $cut: true, next: { recurse: 1 } } }))).toEqual({
      $cut: false,
      next: [
        { $cut: true, next: [] },
        { $cut: false, next: [] },
      ],
    });
  });

  test('a hub and a dense graph are cut where asked, and say so', async () => {
    const { db, pages } = await withPages(3000, (i) => upTo(i === 0 ? 3000 : i < 100 ? 100 : 0));
    const sizes = async (options) => {
      const { nodes, edges, truncated } = await db.query(g.$subgraph({ from: pages[0], via, ...options }));
      return [nodes.length, edges.length, truncated];
    };
    expect(await sizes({ maxNodes: 10 })).toEqual([10, 100, true]);
    expect(await sizes({ maxEdges: 50 })).toEqual([3000, 50, true]);
    expect(await sizes({ maxNodes: 3000, maxEdges: 12_900 })).toEqual([3000, 12_900, false]);
    const paths = await db.query(g.$paths({ from: pages[1], to: pages[2], via, k: 5 }));
    expect(paths.map(({ weight }) => weight)).toEqual([1, 2, 2, 2, 2]);
  });

  test('the limits of the database hold', async () => {
    const { db, pages } = await withPages(60, () => upTo(60), { limits: { resultSize: 1000 } });
    expect(await codeOf(db.query(g.$subgraph({ via })))).toBe('limit-exceeded');
    expect(await codeOf(db.query(g.Page.get(pages[0], { select: tree })))).toBe('limit-exceeded');
  });

  test('a signal stops a search for many paths', async () => {
    const { db, pages } = await withPages(200, () => upTo(200));
    const query = g.$paths({ from: pages[0], to: pages[1], via, k: 1_000_000 });
    expect(await codeOf(db.query(query, undefined, { signal: AbortSignal.timeout(20) }))).toBe('aborted');
  });
});

test('a field and its reverse are one set of edges', async () => {
  const { db, pages } = await withPages(3, (i) => (i < 2 ? [i + 1] : []));
  const { nodes, edges } = await db.query(g.$subgraph({ from: pages[1], via: ['Page.previous', via], select: {} }));
  expect(nodes.map(({ $depth }) => $depth)).toEqual([0, 1, 1]);
  expect(edges).toEqual([0, 1].map((i) => ({ from: pages[i], to: pages[i + 1], field: via, $cost: null })));
});

test('a node that DQL left without a type is in no answer', async () => {
  const { db, pages } = await withPages(4, (i) => (i < 3 ? [i + 1] : []));
  await db.mutate({ set: { uid: pages[0], [via]: { [via]: { uid: pages[3] } } } });
  const [path] = await db.query(g.$paths({ from: pages[0], to: pages[3], via }));
  expect(path.nodes.map(({ uid }) => uid)).toEqual(pages);
  expect((await db.query(g.$subgraph({ from: pages[0], via }))).edges).toHaveLength(3);
});

test('steps that each lead to one node make an edge to one node', async () => {
  const { db, pages } = await withPages(2);
  const blocks = await db.mutate(g.Block.insert(pages.map((owner) => ({ parent: { owner } }))));
  const select = { parentOwner: { select: { title: true } } };
  const query = g.Block.query({ where: { uid: blocks }, order: [['parentOwner.title', 'desc']], select });
  expect(await db.query(query)).toEqual([{ parentOwner: { title: 'p1' } }, { parentOwner: { title: 'p0' } }]);
  expect(await db.query(g.Block.count({ where: { parentOwner: pages[0] } }))).toBe(1);
});

test('a write can choose its nodes by a traversal across types', async () => {
  const { db, pages } = await withPages(2, (i) => (i ? [] : [1]));
  await db.mutate([g.Page.link(pages[1], 'tags', { name: 'a' }), g.Tag.insert({ name: 'b' })]);
  expect(await db.mutate(g.Tag.remove({ $reachable: { from: pages[0], via: [via, 'Page.tags'] } }))).toBe(1);
  expect(await db.query(g.Tag.query({ select: { name: true } }))).toEqual([{ name: 'b' }]);
});

test('questions can be asked together, and a subgraph goes into graphology and D3', async () => {
  const { db, pages } = await withPages(4, (i) => [(i + 1) % 4]);
  const from = pages[0];
  const queries = {
    near: g.$subgraph({ from, via, depth: 1 }),
    all: g.$subgraph({ via }),
    paths: g.$paths({ from, to: pages[2], via }),
    ranks: g.$analyze({ via, measure: 'pageRank', select: {} }),
    depths: g.Page.query({ where: { $reachable: { from, via } }, select: { $depth: true } }),
    tree: g.Page.get(from, { select: tree }),
  };
  const together = await db.query(g.$all(queries));
  for (const [key, query] of Object.entries(queries)) expect(together[key]).toEqual(await db.query(query));

  const { nodes, edges } = together.all;
  const links = edges.map((edge) => ({ ...edge, source: edge.from, target: edge.to }));
  const graph = Graph.MultiDirectedGraph.from({ nodes: nodes.map(({ uid }) => ({ key: uid })), edges: links });
  expect(graph.outNeighbors(from)).toEqual([pages[1]]);
  forceSimulation(nodes)
    .force(
      'link',
      forceLink(links).id(({ uid }) => uid),
    )
    .stop();
  expect(links[0].target.title).toBe('p1');
});

test('an ordered list keeps its order in a recursion', async () => {
  const outline = schema({ Item: { n: int(), children: many('Item').ordered() } });
  const db = await openAt('local', { schema: outline });
  const [a, b] = await db.mutate(outline.Item.insert([{ n: 1 }, { n: 2 }]));
  const root = await db.mutate(outline.Item.insert({ n: 0, children: [b, a] }));
  const { children } = await db.query(outline.Item.get(root, { select: { n: true, children: { recurse: true } } }));
  expect(children).toEqual([2, 1].map((n) => ({ n, children: [], $cut: false })));
});

test('a derived edge may end in several types, and be reversed from each', async () => {
  const mixed = schema({
    Page: { blocks: many('Block'), mentions: through('blocks', 'refs') },
    Block: { refs: many(['Page', 'Tag']) },
    Tag: { name: string(), pages: reverse('Page', 'mentions') },
  });
  const db = await openAt('local', { schema: mixed });
  const [tag, other] = await db.mutate([mixed.Tag.insert({ name: 'tea' }), mixed.Page.insert({})]);
  const page = await db.mutate(mixed.Page.insert({ blocks: [{ refs: [tag, other] }] }));
  const { mentions } = await db.query(mixed.Page.get(page, { select: { mentions: { select: {} } } }));
  expect(mentions.map(({ $type }) => $type).sort()).toEqual(['Page', 'Tag']);
  expect(await db.query(mixed.Tag.count({ where: { pages: { some: page } } }))).toBe(1);
  const { edges } = await db.query(mixed.$subgraph({ from: page, via: 'Tag.pages', direction: 'both' }));
  expect(edges).toEqual([{ from: tag, to: page, field: 'Tag.pages' }]);
});

test('explain shows the question, and asks for a reverse field where one would help', async () => {
  const { db, pages } = await withPages(2, (i) => (i ? [] : [1]));
  const { steps, suggestions } = await db.explain(
    g.$subgraph({ from: pages[0], via: [via, 'Page.tags'], direction: 'both' }),
  );
  expect(steps).toContainEqual(expect.objectContaining({ action: 'subgraph', uidsOut: 2 }));
  expect(suggestions.map(({ predicates }) => predicates)).toEqual([['Page.tags']]);
});

describe('a scope', () => {
  /** Two users' pages share a tag, which has no way back. */
  async function shared() {
    const { db, pages } = await withPages(4, (i) => (i % 2 ? [] : [i + 1]));
    const tag = await db.mutate(g.Tag.insert({ name: 'tea' }));
    await db.mutate(g.Page.link({ uid: pages }, 'tags', tag));
    return { db, me: db.scoped(pages[0]), pages, tag };
  }
  const both = [via, 'Page.tags'];

  test("gives answers that others' nodes do not change", async () => {
    const { db, me, pages } = await shared();
    const from = pages[0];
    const queries = [
      g.$subgraph({ from, via: both, maxNodes: 3 }),
      g.$analyze({ from, via: both, measure: 'pageRank' }),
      g.Tag.query({ where: { $reachable: { from, via: both } }, select: { $depth: true } }),
      g.Page.count({ where: { $reachable: { from, via: ['links', 'next'] } } }),
      g.Page.get(from, { select: { ...tree, backlinks: true } }),
    ];
    const before = await Promise.all(queries.map((query) => me.query(query)));
    expect([before[0].nodes.length, before[0].truncated, before[1].length]).toEqual([3, false, 3]);
    await db.mutate(g.Page.remove({ uid: pages.slice(2) }));
    expect(await Promise.all(queries.map((query) => db.query(query)))).toEqual(before);
  });

  test('refuses the whole graph, other starts, and edges against their direction', async () => {
    const { me, pages } = await shared();
    const [from, , other] = pages;
    for (const query of [
      g.$subgraph({ via }),
      g.$analyze({ via, measure: 'components' }),
      g.$subgraph({ from: [from, other], via }),
      g.$subgraph({ from: { Page: { title: 'p2' } }, via }),
      g.$subgraph({ from, via: both, direction: 'both' }),
      g.$analyze({ from, via: both, direction: 'in', measure: 'pageRank' }),
      g.$paths({ from, to: other, via }),
      g.Tag.count({ where: { $reachable: { from: other, via: both } } }),
      g.Page.query({ where: { $reachable: { from: other, via: 'links' } }, select: { $depth: true } }),
    ]) {
      expect(await codeOf(me.query(query))).toBe('forbidden');
    }
  });

  test('takes a proof for the end of a path', async () => {
    const { me, pages } = await shared();
    const proofs = { [pages[1]]: `{ proof(func: uid(${pages[0]})) { Page.next { uid } } }` };
    const paths = await me.query(g.$paths({ from: pages[0], to: pages[1], via }), undefined, { proofs });
    expect(paths.map(({ weight }) => weight)).toEqual([1]);
  });
});

test('through connect, each is right or unsupported', async () => {
  const db = await openAt('remote', { schema: g });
  const to = await db.mutate(g.Page.insert({ title: 'b', tags: [{ name: 'tea' }] }));
  const from = await db.mutate(g.Page.insert({ title: 'a', next: [to], blocks: [{ refs: [to] }] }));
  expect(await db.query(g.Page.count({ where: { backlinks: { some: { title: 'a' } } } }))).toBe(1);
  const tags = (where) => g.Tag.count({ where: { $reachable: { from, via: [via, 'Page.tags'], where } } });
  expect([await db.query(tags(undefined)), await db.query(tags({ Page: { title: 'a' } }))]).toEqual([1, 0]);
  for (const query of [
    g.$subgraph({ via }),
    g.$paths({ from, to, via }),
    g.$analyze({ via, measure: 'pageRank' }),
    g.Page.query({ select: { links: true } }),
    g.Page.query({ order: [['links', 'asc']] }),
    g.Page.count({ where: { links: { count: 1 } } }),
    g.Page.count({ where: { $reachable: { from, via: 'links' } } }),
    g.Page.query({ select: tree }),
  ]) {
    expect(await codeOf(db.query(query))).toBe('unsupported');
    expect(refusal(() => printQuery(query.tree))).toMatch(/^unsupported/);
  }
  expect(await codeOf(db.mutate(g.Page.remove({ links: { count: 1 } })))).toBe('unsupported');
});

test('a bad end or weight fails in the engine', async () => {
  const { db, pages } = await withPages(2);
  await db.mutate(g.Page.link(pages[0], 'next', { uid: pages[1], $cost: -1 }));
  await expect(db.query(g.$paths({ from: { Page: {} }, to: pages[1], via }))).rejects.toThrow(/one node, but 2/);
  await expect(db.query(g.$paths({ from: pages[0], to: pages[1], via, weight: '$cost' }))).rejects.toThrow(/weighs -1/);
  await expect(db.query(g.$analyze({ via, measure: 'pageRank', weight: '$cost' }))).rejects.toThrow(/weighs -1/);
});

test.each([
  [() => g.$subgraph({ via: [] }), 'name at least one edge'],
  [() => g.$subgraph({ via: 'next' }), "expected 'Type.field'"],
  [() => g.$subgraph({ via: 'Page.title' }), 'Page.title is not an edge'],
  [() => g.$subgraph({ via, from: undefined }), '$subgraph.from: expected a uid'],
  [() => g.$subgraph({ via, from: { Page: { title: undefined } } }), '$subgraph.from.Page.title'],
  [() => g.$subgraph({ via, where: { Tag: {} } }), 'expected one of Page, not "Tag"'],
  [() => g.$subgraph({ via, direction: 'up' }), "'out', 'in' or 'both'"],
  [() => g.$paths({ via, from: '0x1' }), '$paths.to: expected a uid'],
  [() => g.$paths({ via, from: '0x1', to: '0x2', k: 0 }), 'from 1 up'],
  [() => g.$analyze({ via, measure: 'pageRank', weight: '$km' }), 'not $km'],
  [() => g.$analyze({ via, measure: 'rank' }), 'one of pageRank'],
  [() => g.Page.query({ select: { $depth: true } }), 'with $reachable'],
  [() => g.Page.insert({ links: ['0x1'] }), 'Page.links is derived'],
  [() => g.Page.update('0x1', { backlinks: null }), 'Page.backlinks is derived'],
  [() => g.Page.unlink('0x1', 'links', '0x2'), 'Page.links is derived'],
  [() => schema({ A: { b: many('A'), c: through('b', 'd') } }), 'A has no edge d'],
  [() => schema({ A: { b: many('A'), c: through('b', 'c') } }), 'A.c is derived too'],
  [() => schema({ A: { b: many('A'), c: through('b', 'b') }, B: { d: reverse('A', 'c') } }), 'A.c leads to A'],
])('bad input is refused (%#)', (build, message) => {
  expect(refusal(build)).toContain(message);
});
