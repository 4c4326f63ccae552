// Each graph question on seeded random notebooks, beside a plain reference or graphology. POCKETGRAPH_ROUNDS adds seeds.

import Graph from 'graphology';
import louvain from 'graphology-communities-louvain';
import { connectedComponents, stronglyConnectedComponents } from 'graphology-components';
import pagerank from 'graphology-metrics/centrality/pagerank.js';
import modularity from 'graphology-metrics/graph/modularity.js';
import { dijkstra } from 'graphology-shortest-path';
import { open } from 'pocketgraph';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { byUid, g, hasCost, Notebook, targetsOf, typesOf } from '../../support/notebook-model.js';
import { seeded } from '../../support/random.js';

const SEEDS = Array.from({ length: Number(process.env.POCKETGRAPH_ROUNDS ?? 4) }, (_, i) => i + 1);

async function notebook(seed, nodes = 28, edges = 70) {
  const db = await open({ name: 'notebook', storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  const book = new Notebook(db, seeded(seed));
  await book.fill(nodes, edges);
  return { db, book, random: book.random };
}

const textOf = ({ from, to, field }) => `${from} ${field} ${to}`;
const sorted = ({ nodes, edges, truncated }) => ({
  nodes: nodes.toSorted((a, b) => byUid(a.uid, b.uid)),
  edges: edges.toSorted((a, b) => textOf(a).localeCompare(textOf(b))),
  truncated,
});
const partition = (groups) => groups.map((group) => group.toSorted(byUid).join()).sort();
const groupsOf = (rows) => rows.reduce((groups, { uid, value }) => ((groups[value] ??= []).push(uid), groups), []);
const uidsOf = (nodes) => nodes.map(({ uid }) => uid);

function sometimesWhole({ from, ...options }, random) {
  return random.chance(0.3) ? options : { from, ...options };
}

function pathOptions(book) {
  const { from, ...options } = book.traversal();
  const weight = options.via.some(hasCost) && book.random.chance(0.6) ? '$cost' : undefined;
  const reached = [...book.depths({ ...options, from: [from[0]], where: undefined }).keys()];
  const to = book.random.pick(book.random.chance(0.8) ? reached : book.ofTypes(typesOf(options.via)));
  return { ...options, from: from[0], to, weight, k: book.random.pick([1, 1, 4]) };
}

function checkPaths(book, options, paths) {
  const label = JSON.stringify(options);
  expect(
    paths.map(({ weight }) => weight),
    label,
  ).toEqual(book.pathWeights(options).slice(0, options.k));
  expect(new Set(paths.map(({ nodes }) => uidsOf(nodes).join())).size, label).toBe(paths.length);
  const steps = book.steps(options);
  for (const { nodes, edges, weight } of paths) {
    const uids = uidsOf(nodes);
    expect([uids[0], uids.at(-1), new Set(uids).size]).toEqual([options.from, options.to, edges.length + 1]);
    edges.forEach((edge, i) => expect(steps, label).toContainEqual([uids[i], uids[i + 1], edge]));
    expect(edges.reduce((sum, edge) => sum + (edge[options.weight] ?? 1), 0)).toBe(weight);
    for (const { uid, $type } of nodes) expect($type).toBe(book.nodes.get(uid).type);
  }
}

describe.each(SEEDS)('seed %d', (seed) => {
  test('$subgraph', async () => {
    const { db, book, random } = await notebook(seed);
    for (let i = 0; i < 80; i++) {
      const options = { ...sometimesWhole(book.traversal(), random), maxNodes: random.pick([undefined, 3, 8]) };
      const found = await db.query(g.$subgraph(options));
      expect(sorted(found), JSON.stringify(options)).toEqual(sorted(book.subgraph(options)));
      expect(found.nodes).toEqual(found.nodes.toSorted((a, b) => a.$depth - b.$depth || byUid(a.uid, b.uid)));
    }
  });

  test('$paths', async () => {
    const { db, book } = await notebook(seed, 16, 36);
    for (let i = 0; i < 100; i++) {
      const options = pathOptions(book);
      const paths = await db.query(g.$paths(options));
      checkPaths(book, options, paths);
      if (options.depth || options.where) continue;
      const graph = book.graphology({ ...options, from: undefined });
      expect(dijkstra.bidirectional(graph, options.from, options.to) !== null).toBe(paths.length > 0);
    }
  });

  test('$reachable and $depth', async () => {
    const { db, book, random } = await notebook(seed);
    for (let i = 0; i < 80; i++) {
      const { direction: _, ...$reachable } = book.traversal();
      const type = random.pick($reachable.via.flatMap(targetsOf));
      const depths = book.depths($reachable, false);
      const uids = book.ofTypes([type]).filter((uid) => depths.has(uid));
      const query = g[type].query({ where: { $reachable }, select: { uid: true, $depth: true } });
      const label = JSON.stringify($reachable);
      expect(await db.query(query), label).toEqual(uids.map((uid) => ({ uid, $depth: depths.get(uid) })));
      const order = [
        ['$depth', 'desc'],
        ['n', 'asc'],
      ];
      const nearest = g[type].query({ where: { $reachable }, order, select: { uid: true, $depth: true } });
      const byDepth = (a, b) => depths.get(b) - depths.get(a) || book.nodes.get(a).n - book.nodes.get(b).n;
      expect(uidsOf(await db.query(nearest)), label).toEqual(uids.toSorted(byDepth));
      const count = g[type].count({ where: { $reachable } });
      // A copy runs as its tree, in which the filter has been rewritten.
      expect([await db.query(count), await db.query({ ...count })], label).toEqual([uids.length, uids.length]);
    }
  });

  test('$analyze', async () => {
    const { db, book, random } = await notebook(seed);
    for (let i = 0; i < 25; i++) {
      const traversal = sometimesWhole(book.traversal(), random);
      const options = { ...traversal, weight: traversal.via.some(hasCost) ? '$cost' : undefined };
      const graph = book.graphology(options);
      const measured = (measure) => db.query(g.$analyze({ ...options, measure }));
      const components = groupsOf(await measured('components'));
      expect(partition(components)).toEqual(partition(connectedComponents(graph)));
      expect(components).toEqual(components.toSorted((a, b) => b.length - a.length || byUid(a[0], b[0])));
      const strong = groupsOf(await measured('strongComponents'));
      expect(partition(strong)).toEqual(partition(stronglyConnectedComponents(graph)));
      // graphology divides by the sum of a node's weights even if that is 0.
      for (const edge of graph.filterEdges((_, { weight }) => !weight)) graph.dropEdge(edge);
      const expected = pagerank(graph, { getEdgeWeight: 'weight', tolerance: 1e-10, maxIterations: 1000 });
      const ranks = await measured('pageRank');
      expect(ranks).toHaveLength(graph.order);
      for (const { uid, value } of ranks) expect(value).toBeCloseTo(expected[uid], 4);
      expect(ranks).toEqual(ranks.toSorted((a, b) => b.value - a.value));
    }
  });

  test("communities are as good as graphology's, and the same each time", async () => {
    const { db, book, random } = await notebook(seed, 0, 0);
    const tags = await db.mutate(g.Tag.insert(Array.from({ length: 400 }, (_, n) => ({ n }))));
    const graph = new Graph.UndirectedGraph();
    for (const uid of tags) graph.addNode(uid);
    const writes = [];
    while (writes.length < 1600) {
      const a = book.random.int(400);
      const [from, to] = [tags[a], tags[random.chance(0.8) ? a - (a % 25) + random.int(25) : random.int(400)]];
      if (from === to || graph.hasEdge(from, to)) continue;
      const weight = 1 + random.int(3);
      graph.addEdge(from, to, { weight });
      writes.push(g.Tag.link(from, 'near', { uid: to, $cost: weight }));
    }
    await db.mutate(writes);
    const query = g.$analyze({ via: 'Tag.near', measure: 'communities', weight: '$cost' });
    const rows = await db.query(query);
    for (const { uid, value } of rows) graph.setNodeAttribute(uid, 'community', value);
    expect(modularity(graph)).toBeGreaterThan(louvain.detailed(graph, { rng: random.next }).modularity - 0.02);
    expect(await db.query(query)).toEqual(rows);
  });

  test('a derived edge reads as a stored one would', async () => {
    const { db, book, random } = await notebook(seed);
    const pages = book.ofTypes(['Page']);
    const valueOf = (uid) => book.nodes.get(uid).n;
    for (const name of ['links', 'backlinks', 'siblings']) {
      const ends = (uid) => book.targets(`Page.${name}`, uid);
      const select = {
        all: { field: name, select: { uid: true } },
        top: { field: name, where: { draft: false }, order: [['n', 'desc']], first: 2, select: { uid: true } },
        count: { count: name },
        drafts: { count: name, where: { draft: true } },
        sum: { sum: 'n', over: name },
      };
      const rowOf = (uid) => {
        const kept = ends(uid).filter((end) => !book.nodes.get(end).draft);
        const top = kept.sort((a, b) => valueOf(b) - valueOf(a)).slice(0, 2);
        const [all, best] = [ends(uid), top].map((uids) => uids.map((end) => ({ uid: end })));
        const sum = ends(uid).reduce((total, end) => total + valueOf(end), 0);
        return { all, top: best, count: all.length, drafts: all.length - kept.length, sum };
      };
      expect(await db.query(g.Page.query({ select }))).toEqual(pages.map(rowOf));
      expect(await db.query(g.Page.get(pages[1], { select }))).toEqual(rowOf(pages[1]));

      const matching = async (options) => uidsOf(await db.query(g.Page.query({ ...options, select: { uid: true } })));
      const other = random.pick(pages);
      for (const [condition, holds] of [
        [{ some: other }, (uids) => uids.includes(other)],
        [{ some: {} }, (uids) => uids.length],
        [{ none: { n: { lt: 5 } } }, (uids) => !uids.some((uid) => valueOf(uid) < 5)],
        [{ every: { n: { lt: 7 } } }, (uids) => uids.every((uid) => valueOf(uid) < 7)],
        [{ count: { ge: 2 } }, (uids) => uids.length >= 2],
      ]) {
        expect(await matching({ where: { [name]: condition } })).toEqual(pages.filter((uid) => holds(ends(uid))));
      }
      const byLength = pages.toSorted((a, b) => ends(b).length - ends(a).length);
      expect(await matching({ order: [[name, 'desc']] })).toEqual(byLength);
      const bySum = pages.toSorted((a, b) => rowOf(b).sum - rowOf(a).sum);
      const summed = g.Page.query({ order: [['sum', 'desc']], select: { uid: true, sum: select.sum } });
      expect(uidsOf(await db.query(summed))).toEqual(bySum);
      const page = (after) => db.query(g.Page.page({ order: [[name, 'desc']], first: 4, after }));
      expect(uidsOf((await page((await page()).next)).nodes)).toEqual(byLength.slice(4, 8));
      const groups = await db.query(g.Page.aggregate({ by: name, select: { pages: 'count' } }));
      const sources = (uid) => pages.filter((from) => ends(from).includes(uid)).length;
      expect(new Map(groups.map((group) => [group[name], group.pages]))).toEqual(
        new Map(pages.filter(sources).map((uid) => [uid, sources(uid)])),
      );
      for (const from of pages) {
        const path = await db.query(g.Page.path({ from, to: other, via: name }));
        expect(path?.weight).toBe(book.depths({ from: [from], via: [`Page.${name}`] }).get(other));
      }
    }
  });

  test('recurse: true expands each node once, at its least depth', async () => {
    const { db, book } = await notebook(seed);
    for (const root of book.ofTypes(['Page'])) {
      const select = { uid: true, $cost: true, next: { recurse: true }, links: { recurse: true } };
      const expanded = new Map();
      const visit = (node, depth) => {
        const lists = ['next', 'links'].map((name) => book.targets(`Page.${name}`, node.uid));
        if (node.$cut) return expect([node.next, node.links, lists.flat().length > 0]).toEqual([[], [], true]);
        expect([uidsOf(node.next), uidsOf(node.links)]).toEqual(lists);
        if (lists.flat().length) expect(expanded.has(node.uid)).toBe(false);
        expanded.set(node.uid, Math.min(depth, expanded.get(node.uid) ?? depth));
        for (const { uid: to, $cost } of node.next) {
          expect(book.stored).toContainEqual({ from: node.uid, to, field: 'Page.next', $cost });
        }
        for (const { $cost } of node.links) expect($cost).toBe(null);
        for (const child of [...node.next, ...node.links]) visit(child, depth + 1);
      };
      visit(await db.query(g.Page.get(root, { select })), 0);
      expect(expanded).toEqual(book.depths({ from: [root], via: ['Page.next', 'Page.links'] }));
    }
  });

  test('live answers follow random writes', async () => {
    const { db, book, random } = await notebook(seed, 16, 30);
    const checks = [];
    const watch = (query, check) => {
      let latest;
      db.live(query, (answer) => (latest = answer));
      checks.push(() => check(latest));
    };
    for (let i = 0; i < 3; i++) {
      const options = sometimesWhole(book.traversal(), random);
      watch(g.$subgraph(options), (found) => expect(sorted(found)).toEqual(sorted(book.subgraph(options))));
      watch(g.$analyze({ ...options, measure: 'components' }), (rows) =>
        expect(partition(groupsOf(rows))).toEqual(partition(connectedComponents(book.graphology(options)))),
      );
      const ends = pathOptions(book);
      watch(g.$paths(ends), (paths) => checkPaths(book, ends, paths));
    }
    watch(g.Page.query({ select: { uid: true, backlinks: { select: { uid: true } } } }), (pages) =>
      expect(pages.map(({ backlinks }) => uidsOf(backlinks))).toEqual(
        book.ofTypes(['Page']).map((uid) => book.targets('Page.backlinks', uid)),
      ),
    );
    const [root] = book.ofTypes(['Page']);
    const within = (node) => (node ? [node.uid, ...node.links.flatMap(within)] : []);
    watch(g.Page.get(root, { select: { uid: true, links: { recurse: true } } }), (tree) =>
      expect(new Set(within(tree))).toEqual(new Set(book.depths({ from: [root], via: ['Page.links'] }).keys())),
    );
    for (let i = 0; i < 30; i++) {
      await book.change();
      await vi.waitFor(() => checks.forEach((check) => check()), { interval: 5, timeout: 20_000 });
    }
  });
});
