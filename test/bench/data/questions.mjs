// Two graphs with two types of node each, their questions, and the right answers by plain search.
//
// A graph is `{ wholes, parts, holds, edges }`. The wholes, pages or synsets, have the ids from 1. Their parts, blocks or
// words, have the ids after those. Both are given as texts. `holds` pairs each whole with its parts, and an edge is
// `[source, kind, target]`.

import assert from 'node:assert/strict';
import { RELATION_NAMES } from '../../support/wordnet.mjs';
import { pathBetween } from '../engines/graph/two-ended.js';
import { synsetsFor } from './graph.mjs';
import { seeded, several, shuffledIds, zipf } from './random.mjs';

const BLOCKS_PER_PAGE = 20;
const SHARE_WITH_LINK = 0.25;
const HYPERNYM = RELATION_NAMES.indexOf('hypernym');

export function wordnet(measurements) {
  const synsets = synsetsFor(measurements);
  const parts = [...new Set(synsets.flatMap(({ lemmas }) => lemmas))];
  const ids = new Map(parts.map((word, i) => [word, synsets.length + 1 + i]));
  const holds = synsets.flatMap(({ id, lemmas }) => lemmas.map((word) => [id, ids.get(word)]));
  const edges = synsets.flatMap(({ id, edges: own }) =>
    own.map(({ relation, target }) => [id, RELATION_NAMES.indexOf(relation), target]),
  );
  const links = edges.map(([source, , target]) => [source, target]);
  const hypernyms = links.filter((_, i) => edges[i][1] === HYPERNYM);
  return {
    data: { wholes: synsets.map(({ gloss }) => gloss), parts, holds, edges },
    settings: { graph: 'wordnet', relations: RELATION_NAMES, hypernym: HYPERNYM, wholes: synsets.length },
    links,
    derived: composed(hypernyms, holds),
    steps: [...links, ...holds, ...turned(holds)],
    ends: parts.map((word) => ids.get(word)),
  };
}

/** Its words are those of WordNet's glosses, as often as they occur there. */
export function notebook(measurements) {
  const random = seeded(2);
  const words = synsetsFor(measurements, 20_000).flatMap(({ gloss }) => gloss.toLowerCase().match(/[a-z]+/g) ?? []);
  const text = (length) => several(length, () => random.pick(words)).join(' ');
  const pages = measurements.scaled(10_000, 100);
  const [byPopularity, rank] = [shuffledIds(random, pages), zipf(random, pages, 0.8)];
  const holds = several(pages * BLOCKS_PER_PAGE, (i) => [1 + Math.floor(i / BLOCKS_PER_PAGE), pages + 1 + i]);
  const refs = holds.filter(() => random.next() < SHARE_WITH_LINK).map(([, block]) => [block, byPopularity[rank()]]);
  const links = composed(holds, refs);
  const edges = refs.map(([block, page]) => [block, 0, page]);
  return {
    data: { wholes: several(pages, () => text(3)), parts: holds.map(() => text(8)), holds, edges },
    settings: { graph: 'notebook', wholes: pages },
    links,
    derived: links,
    steps: [...holds, ...refs],
    ends: byPopularity,
  };
}

const turned = (pairs) => pairs.map(([a, b]) => [b, a]);

/** Returns a function that gives the second ids of the pairs with some first id. */
function lookUp(pairs) {
  const lists = new Map();
  for (const [a, b] of pairs) if (!lists.get(a)?.push(b)) lists.set(a, [b]);
  return (id) => lists.get(id) ?? [];
}

function composed(first, second) {
  const [middles, ends] = [lookUp(first), lookUp(second)];
  const sources = [...new Set(first.map(([source]) => source))];
  return sources.flatMap((source) => [...new Set(middles(source).flatMap(ends))].map((end) => [source, end]));
}

/** By id, the least number of steps from the start, as far as `isDone` lets the search go. */
function depthsFrom(start, next, isDone) {
  const depths = new Map([[start, 0]]);
  for (const [id, depth] of depths) {
    if (isDone(depths, depth)) break;
    for (const target of next(id)) if (!depths.has(target)) depths.set(target, depth + 1);
  }
  return depths;
}

const inOrder = (rows) => rows.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);

function workload(query, inputs, verify) {
  return { query, inputs, check: (answer, i) => verify(answer, inputs[i], `${query} ${inputs[i]}`) };
}

export function questionWorkloads({ data, links, derived, steps, ends }, measurements) {
  const random = seeded(1);
  const sample = (count, make) => several(measurements.scaled(count, 10), make);
  const texts = ['', ...data.wholes, ...data.parts];
  const [linked, linking, stepped] = [links, turned(derived), steps].map(lookUp);
  const targets = [...new Set(derived.map(([, target]) => target))];
  const back = lookUp(turned(steps));
  const expand = (ids, forward) => ids.flatMap((id) => (forward ? stepped : back)(id).map((next) => [id, next]));
  const prefixes = lookUp(
    texts.flatMap((text, id) => (text.match(/(?<=^| )[a-z]{4}/g) ?? []).map((start) => [start, id])),
  );
  const prefix = () => random.pick(data.wholes).match(/(?<=^| )[a-z]{4}/)?.[0];
  return {
    Subgraph: workload(
      'subgraph',
      sample(300, () => 1 + random.below(data.wholes.length)),
      ([nodes, edges], start, label) => {
        const depths = depthsFrom(start, linked, (_, depth) => depth === 2);
        const inner = [...depths.keys()].flatMap((id) =>
          linked(id).flatMap((to) => (depths.has(to) ? [[id, to]] : [])),
        );
        assert.deepEqual(inOrder(nodes), inOrder([...depths].map(([id, depth]) => [id, depth, texts[id]])), label);
        assert.deepEqual(inOrder(edges), inOrder(inner), label);
      },
    ),
    Backlinks: workload(
      'backlinks',
      sample(300, () => random.pick(targets)),
      (rows, id, label) =>
        assert.deepEqual(inOrder(rows), inOrder(linking(id).map((from) => [from, texts[from]])), label),
    ),
    Path: workload(
      'path',
      sample(40, () => several(2, () => random.pick(ends))),
      (path, pair, label) => {
        assert.equal(path.length, pathBetween(...pair, expand).length, label);
        if (path.length > 0) assert.deepEqual([path[0], path.at(-1)], pair, label);
        for (let i = 1; i < path.length; i++) assert(stepped(path[i - 1]).includes(path[i]), label);
      },
    ),
    // Each engine scores in its own way, so the check is that all ten hits match.
    Search: workload(
      'search',
      sample(100, () => [prefix()].find((start) => new Set(prefixes(start)).size >= 10)),
      (rows, start, label) => {
        assert.equal(new Set(rows.map(([id]) => id)).size, 10, label);
        for (const [id, text] of rows) assert(text === texts[id] && text.toLowerCase().includes(start), label);
      },
    ),
  };
}

/** An answer is the number of nodes, and then the ten highest ranks or the sizes of the ten largest components. */
export function analysisWorkloads({ data, links }) {
  const size = data.wholes.length;
  const expecting = (measure, numbers) => {
    const expected = [size, ...numbers.sort((a, b) => b - a).slice(0, 10)];
    return workload('analyze', [measure], (answer, _, label) => {
      assert(answer.length === expected.length && answer.every((n, i) => Math.abs(n - expected[i]) < 1e-5), label);
    });
  };
  return {
    PageRank: expecting('pageRank', ranksOf(size, links)),
    Components: expecting('components', sizesOf(size, links)),
  };
}

function ranksOf(size, links) {
  const degrees = new Uint32Array(size);
  for (const [source] of links) degrees[source - 1]++;
  let ranks = new Float64Array(size).fill(1 / size);
  for (let round = 0; round < 100; round++) {
    const stranded = ranks.reduce((sum, rank, i) => sum + (degrees[i] ? 0 : rank), 0);
    const next = new Float64Array(size).fill((0.15 + 0.85 * stranded) / size);
    for (const [source, target] of links) next[target - 1] += (0.85 * ranks[source - 1]) / degrees[source - 1];
    ranks = next;
  }
  return [...ranks];
}

function sizesOf(size, links) {
  const neighbours = lookUp([...links, ...turned(links)]);
  const left = new Set(several(size, (i) => i + 1));
  const sizes = [];
  for (const start of left) {
    const component = depthsFrom(start, neighbours, () => false);
    for (const id of component.keys()) left.delete(id);
    sizes.push(component.size);
  }
  return sizes;
}
