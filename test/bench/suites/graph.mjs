import { Graph, GRAPH_SETTINGS, graphWorkloads, synsetsFor } from '../data/graph.mjs';
import { contest } from '../harness/contest.mjs';

export const title = 'Graph';

export const about = `WordNet: 117,791 synsets, 207,235 lemmas with an index, and 365,119 edges of 26 kinds. We store each
kind of edge as a predicate, and all of them once more as \`link\` with \`@reverse\`, which the hops and paths follow. That
copy counts in our load time and disk, and the row "naming all 26 kinds" shows a query without it.`;

export const rows = {
  load: { label: 'load', target: { peer: 'sqlite', times: 1.5 } },
  disk: { label: 'disk', unit: 'MB', target: { peer: 'best', times: 1 } },
  reopen: { label: 'reopen', target: { peer: 'sqlite', times: 2 } },
  lookup: { label: 'look up a lemma', target: { peer: 'sqlite', times: 2 } },
  hops2: { label: '2 hops', target: { peer: 'sqlite', times: 2 } },
  hops3: { label: '3 hops', target: { peer: 'sqlite', times: 2 } },
  hopsByKind: { label: '2 hops, naming all 26 kinds' },
  hyponyms: { label: 'count the hyponyms of "animal"', target: { peer: 'sqlite', times: 3 } },
  path: { label: 'shortest path', target: { peer: 'sqlite', times: 3 } },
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
