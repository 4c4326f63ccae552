import { MultiDirectedGraph } from 'graphology';
import { connectedComponents } from 'graphology-components';
import pagerank from 'graphology-metrics/centrality/pagerank.js';
import { batchesOf } from '../batches.js';
import { g, idOf, insertAll, opener, uidOf } from '../pocketgraph.js';

export { io } from '../pocketgraph.js';

/** The names of the open graph's types and fields. */
let names;
let wholes;

function notebook({ many, reverse, through }) {
  const links = { links: through('parts', 'refs'), backlinks: reverse('Page', 'links') };
  return {
    names: {
      whole: 'Page',
      part: 'Block',
      linked: 'Page',
      kinds: ['refs'],
      links: ['Page.links'],
      steps: ['Page.parts', 'Block.refs'],
      boosted: 'Page',
    },
    fields: [links, { refs: many('Page') }],
  };
}

function wordnet({ many, reverse, through }, { relations }) {
  const edges = relations.flatMap((relation) => [
    [relation, many('Synset')],
    [`${relation}Of`, reverse('Synset', relation)],
  ]);
  const links = relations.map((relation) => `Synset.${relation}`);
  const steps = [...links, 'Synset.parts', 'Word.synsets'];
  return {
    names: { whole: 'Synset', part: 'Word', linked: 'Word', kinds: relations, links, steps, boosted: 'Word' },
    fields: [
      { ...Object.fromEntries(edges), broader: through('hypernym', 'parts') },
      { synsets: reverse('Synset', 'parts'), backlinks: reverse('Synset', 'broader') },
    ],
  };
}

export const open = opener((library, settings) => {
  const { schema, int, many, string } = library;
  const graph = { notebook, wordnet }[settings.graph](library, settings);
  ({ names } = graph);
  ({ wholes } = settings);
  const values = { key: int().unique(), text: string('word') };
  return schema({
    [names.whole]: { ...values, parts: many(names.part), ...graph.fields[0] },
    [names.part]: { ...values, ...graph.fields[1] },
  });
});

const uid = (id) => (id > wholes ? uidOf(names.part, id - wholes) : uidOf(names.whole, id));
const wholeId = (own) => idOf(names.whole, own);
const id = (node) => (node.$type === names.part ? wholes + idOf(names.part, node.uid) : wholeId(node.uid));

/** The edges go in last, since they need the uids of their targets. */
export async function load(db, data) {
  await insertAll(
    db,
    names.whole,
    data.wholes.map((text, i) => ({ key: i + 1, text })),
  );
  const settings = await insertAll(
    db,
    names.part,
    data.parts.map((text, i) => ({ key: wholes + i + 1, text })),
  );
  const patches = new Map();
  const link = (key, field, target) => {
    if (!patches.has(key)) patches.set(key, { key });
    (patches.get(key)[field] ??= []).push(uid(target));
  };
  for (const [whole, part] of data.holds) link(whole, 'parts', part);
  for (const [source, kind, target] of data.edges) link(source, names.kinds[kind], target);
  for (const type of [names.whole, names.part]) {
    const own = [...patches.values()].filter(({ key }) => key > wholes === (type === names.part));
    for (const batch of batchesOf(own)) await db.mutate(g[type].upsert('key', batch));
  }
  return settings;
}

const summary = (count, numbers) => [count, ...numbers.sort((a, b) => b - a).slice(0, 10)];

export const queries = {
  subgraph: {
    take: uid,
    run: (db, from) =>
      db.query(g.$subgraph({ from, via: names.links, depth: 2, select: { [names.whole]: { text: true } } })),
    read: ({ nodes, edges }) => [
      nodes.map((node) => [id(node), node.$depth, node.text]),
      edges.map(({ from, to }) => [wholeId(from), wholeId(to)]),
    ],
  },
  backlinks: {
    take: uid,
    run: (db, target) =>
      db.query(g[names.linked].get(target, { select: { backlinks: { select: { uid: true, text: true } } } })),
    read: ({ backlinks }) => backlinks.map((node) => [id(node), node.text]),
  },
  path: {
    take: (ends) => ends.map(uid),
    run: (db, [from, to]) => db.query(g.$paths({ from, to, via: names.steps, select: {} })),
    read: ([path]) => path?.nodes.map(id) ?? [],
  },
  search: {
    run(db, prefix) {
      const { whole, part, boosted } = names;
      const weights = { [`${whole}.text`]: 1, [`${part}.text`]: 1, [`${boosted}.text`]: 3 };
      const select = { [whole]: { text: true }, [part]: { text: true } };
      return db.query(g.$search({ search: { prefix, in: weights }, first: 10, select }));
    },
    read: (nodes) => nodes.map((node) => [id(node), node.text]),
  },
  analyze: {
    run: async (db, measure) => ({ measure, rows: await db.query(g.$analyze({ via: names.links, measure })) }),
    read({ measure, rows }) {
      const values = rows.map(({ value }) => value);
      if (measure === 'pageRank') return summary(rows.length, values);
      const sizes = [];
      for (const component of values) sizes[component] = (sizes[component] ?? 0) + 1;
      return summary(rows.length, sizes);
    },
  },
  /** What an app would do without `$analyze`. graphology's tolerance is for each node, and ours for all of them. */
  graphology: {
    async run(db, measure) {
      const { nodes, edges } = await db.query(g.$subgraph({ via: names.links, maxNodes: wholes, select: {} }));
      const graph = new MultiDirectedGraph();
      for (const node of nodes) graph.addNode(node.uid);
      for (const { from, to } of edges) graph.addEdge(from, to);
      if (measure === 'components') return connectedComponents(graph);
      return pagerank(graph, { getEdgeWeight: null, tolerance: 1e-6 / graph.order });
    },
    read: (result) =>
      summary(
        Object.values(result).flat().length,
        Object.values(result).map((each) => each.length ?? each),
      ),
  },
};
