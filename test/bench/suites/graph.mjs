import { Graph, GRAPH_SETTINGS, graphWorkloads, synsetsFor } from '../data/graph.mjs';
import { contest } from '../harness/contest.mjs';

export const title = 'Graph';

export const about = `WordNet: 117,791 synsets, 207,235 lemmas with an index, and 365,119 edges of 26 kinds. Each kind is a
\`many\` field with a \`reverse\`, as SQLite has an index in each direction. We load the synsets by \`insert\`, and then their
edges by \`upsert\`. The hops and the paths follow all 26 kinds.`;

const beside = (times) => ({ peer: 'sqlite', times });

export const rows = {
  load: { label: 'load', target: beside(1), headline: 'Graph: load WordNet' },
  disk: { label: 'disk', unit: 'MB', target: beside(1), headline: 'Graph: disk' },
  reopen: { label: 'reopen', target: beside(2) },
  lookup: { label: 'look up a lemma', target: beside(2), headline: 'Graph: look up a word' },
  hops2: { label: '2 hops', target: beside(2) },
  hops3: { label: '3 hops', target: beside(2), headline: 'Graph: 3 hops' },
  hyponyms: { label: 'count the hyponyms of "animal"', target: beside(3), headline: 'Graph: count descendants' },
  path: { label: 'shortest path', target: beside(3) },
};

export async function run(measurements) {
  const synsets = synsetsFor(measurements);
  const url = measurements.site.data('graph.json', synsets);
  const workloads = graphWorkloads(new Graph(synsets), measurements);
  await contest(measurements, 'graph', ['pocketgraph', 'sqlite', 'dexie'], {
    url,
    workloads,
    settings: GRAPH_SETTINGS,
  });
}
