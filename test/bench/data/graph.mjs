// WordNet as a graph, its workloads, and their right answers by plain search.

import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readWordnet, RELATION_NAMES } from '../../support/wordnet.mjs';
import { seeded, several } from './random.mjs';

export const GRAPH_SETTINGS = { relations: RELATION_NAMES };

/** One synset in this many is linked to its twin in the next copy. */
const LINK_EVERY = 100;

/** At a smaller scale, the first synsets and the edges among them. */
export function synsetsFor(measurements, limit = Infinity) {
  const all = readWordnet();
  const count = measurements.scaled(Math.min(limit, all.length), 200);
  return all
    .slice(0, count)
    .map((synset) => ({ ...synset, edges: synset.edges.filter(({ target }) => target <= count) }));
}

/** Copies of the synsets, each with its own ids and lemmas. They are made on demand, since ten would fill the heap. */
export class Graph {
  constructor(synsets, copies = 1) {
    Object.assign(this, { synsets, copies, size: synsets.length * copies });
    this.byLemma = new Map();
    for (const { id, lemmas } of synsets) {
      for (const lemma of lemmas) this.byLemma.set(lemma, [...(this.byLemma.get(lemma) ?? []), id]);
    }
  }

  synset(id) {
    const { synsets, copies, size } = this;
    const original = synsets[(id - 1) % synsets.length];
    if (copies === 1) return original;
    const shift = id - original.id;
    const edges = original.edges.map(({ relation, target }) => ({ relation, target: target + shift }));
    if (original.id % LINK_EVERY === 0)
      edges.push({ relation: 'alsoSee', target: ((id - 1 + synsets.length) % size) + 1 });
    return { ...original, id, edges, lemmas: original.lemmas.map((lemma) => (shift ? `${lemma}#${shift}` : lemma)) };
  }

  lookup(word) {
    const [lemma, shift = 0] = word.split('#');
    return this.byLemma.get(lemma).map((id) => this.synset(id + Number(shift)));
  }

  /** The ids that each further step reaches for the first time. The start counts only if a step returns to it. */
  *levels(start, relation) {
    const seen = new Set();
    for (let level = [start]; level.length > 0; yield level) {
      const edges = level
        .flatMap((id) => this.synset(id).edges)
        .filter((edge) => !relation || edge.relation === relation);
      level = edges.map(({ target }) => target).filter((id) => !seen.has(id) && seen.add(id));
    }
  }

  within(start, depth, relation) {
    const levels = [];
    for (const level of this.levels(start, relation)) if (levels.push(level) === depth) break;
    return levels.flat();
  }

  /** The number of nodes on a shortest path, or 0. */
  pathLength(from, to) {
    let length = 1;
    if (from === to) return length;
    for (const level of this.levels(from)) {
      length++;
      if (level.includes(to)) return length;
    }
    return 0;
  }

  /** Serves the graph as N-Quads, and gives their URL and number. */
  serveNquads(site) {
    const url = `/data/graph-${this.copies}.rdf`;
    const file = join(site.folder, url);
    let facts = 0;
    writeFileSync(file, '');
    for (let start = 1; start <= this.size; start += 10_000) {
      const lines = several(Math.min(10_000, this.size - start + 1), (i) => nquadsOf(this.synset(start + i))).flat();
      facts += lines.length;
      appendFileSync(file, lines.join(''));
    }
    return { url, facts };
  }
}

function nquadsOf({ id, lemmas, gloss, edges }) {
  const node = (number) => `<0x${number.toString(16)}>`;
  const facts = [
    ['key', `"${id}"`],
    ['name', JSON.stringify(lemmas[0])],
    ['gloss', JSON.stringify(gloss)],
    ...lemmas.map((lemma) => ['lemmas', JSON.stringify(lemma)]),
    ...edges.map(({ relation, target }) => [relation, node(target)]),
  ];
  return [
    `${node(id)} <dgraph.type> "Synset" .\n`,
    ...facts.map(([field, object]) => `${node(id)} <Synset.${field}> ${object} .\n`),
  ];
}

/** A workload whose answers are `[id, text]` rows in any order. */
function rowsWorkload(query, inputs, rowsFor) {
  const byId = (rows) => rows.toSorted((a, b) => a[0] - b[0]);
  const check = (answer, i) => assert.deepEqual(byId(answer), byId(rowsFor(inputs[i])), `${query} ${inputs[i]}`);
  return { query, inputs, check };
}

export function graphWorkloads(graph, measurements, { paths = 100 } = {}) {
  const random = seeded(1);
  const sample = (count, make) => several(measurements.scaled(count, 10), make);
  const any = () => graph.synset(1 + random.below(graph.size));
  const noun = () => [any()].find(({ pos }) => pos === 'n')?.id;
  const hops = (query, depth) =>
    rowsWorkload(
      query,
      sample(300, () => any().id),
      (start) => graph.within(start, depth).map((id) => [id, graph.synset(id).lemmas[0]]),
    );

  const words = sample(1000, () => random.pick(any().lemmas));
  const animal = graph.lookup('animal')[0].id;
  const hyponyms = graph.within(animal, Infinity, 'hyponym').length;
  const ends = sample(paths, () => several(2, noun));
  const lengths = [];
  return {
    lookup: rowsWorkload('lookup', words, (word) => graph.lookup(word).map(({ id, gloss }) => [id, gloss])),
    hops2: hops('hops2', 2),
    hops3: hops('hops3', 3),
    // The one question is asked once in a pass, so that the first pass finds nothing cached.
    hyponyms: { query: 'hyponyms', inputs: [animal], check: (answer) => assert.equal(answer, hyponyms) },
    path: {
      query: 'path',
      inputs: ends,
      check: (path, i) => checkPath(graph, path, ends[i], (lengths[i] ??= graph.pathLength(...ends[i]))),
    },
  };
}

function checkPath(graph, path, ends, length) {
  const label = `path ${ends.join(' to ')}`;
  assert.equal(path.length, length, label);
  if (length > 0) assert.deepEqual([path[0], path.at(-1)], ends, label);
  for (let i = 1; i < length; i++)
    assert(
      graph.synset(path[i - 1]).edges.some(({ target }) => target === path[i]),
      label,
    );
}

/** New nodes after the id `last`, a commit for each, and a workload that finds them again. */
export function newNodes(last, count) {
  const nodes = several(count, (i) => {
    const id = last + 1 + i;
    return {
      id,
      lemma: `${(Math.imul(id, 0x9e3779b1) >>> 0).toString(36)} note`,
      gloss: `a note of ordinary length, which was written as number ${id}`,
    };
  });
  return {
    commits: { query: 'commit', inputs: nodes, check: () => {} },
    // Each engine numbers new nodes in its own way, so the gloss identifies them.
    lookups: {
      query: 'lookup',
      inputs: nodes.map(({ lemma }) => lemma),
      check: (rows, i) =>
        assert.deepEqual(
          rows.map(([, gloss]) => gloss),
          [nodes[i].gloss],
        ),
    },
  };
}
