import { Graph, GRAPH_SETTINGS, graphWorkloads, synsetsFor } from '../data/graph.mjs';
import { spread } from '../harness/trial.mjs';

export const title = 'Ten times the data';

export const about = `Ten linked copies of WordNet beside one, both streamed in as N-Quads. Heap is the worker's JavaScript heap and
array buffers together; its peak is sampled ten times a second and includes garbage. The last rows run and check every graph
query with \`cacheBytes\` at 32 MB.`;

export const rows = {
  load: { label: 'load', target: { peer: 'single', atMost: 13 } },
  loadHeap: { label: 'peak heap while loading', unit: 'MB', target: { limit: 512 } },
  disk: { label: 'disk', unit: 'MB' },
  reopen: { label: 'reopen', target: { peer: 'single', atMost: 1.5 } },
  lookup: { label: 'a cold look-up', target: { peer: 'single', atMost: 1.5 } },
  queryHeap: { label: 'peak heap with a 32 MB cache', unit: 'MB', target: { limit: 100 } },
  keptHeap: { label: 'the same, after collecting garbage', unit: 'MB' },
};

/** Each worker makes so few look-ups that, even in one copy, most find their blocks still unread. */
const COLD_LOOKUPS = 20;
const COLD_WORKERS = 10;

async function coldLookups(trial, { query, inputs, check }) {
  const times = [];
  for (let start = 0; start < Math.min(inputs.length, COLD_LOOKUPS * COLD_WORKERS); start += COLD_LOOKUPS) {
    const part = {
      query,
      inputs: inputs.slice(start, start + COLD_LOOKUPS),
      check: (answer, i) => check(answer, start + i),
    };
    times.push(...(await trial.session((thread) => trial.pass(thread, start === 0 && 'lookup', part))).times);
  }
  trial.record('lookup', spread(times));
}

async function measure(trial, graph) {
  const { measurements } = trial;
  const workloads = graphWorkloads(graph, measurements, { paths: 20 });
  await trial.load(graph.serveNquads(measurements.site).url, { watchHeap: true });
  await trial.reopen(workloads.lookup);
  if (measurements.wants('lookup')) await coldLookups(trial, workloads.lookup);
  if (!measurements.wants('queryHeap')) return;
  const queryAll = async (thread) => {
    const peak = await thread.peakHeap(async () => {
      for (const workload of Object.values(workloads)) await trial.pass(thread, '', workload);
    });
    trial.record('queryHeap', { value: peak });
    trial.record('keptHeap', { value: await thread.heap({ collect: true }) });
  };
  await trial.session(queryAll, { cacheBytes: 32e6 });
}

export async function run(measurements) {
  const synsets = synsetsFor(measurements);
  for (const [engine, copies] of Object.entries({ single: 1, pocketgraph: 10 })) {
    await measurements.withEngine(
      engine,
      'graph/pocketgraph',
      (trial) => measure(trial, new Graph(synsets, copies)),
      GRAPH_SETTINGS,
    );
  }
}
