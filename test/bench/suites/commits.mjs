import { GRAPH_SETTINGS, newNodes, synsetsFor } from '../data/graph.mjs';
import { spread } from '../harness/trial.mjs';

export const title = 'Commits';

export const about = `Each commit adds one node with an indexed lemma to the loaded WordNet, and every one is looked up
afterwards in a new worker. The bare IndexedDB transaction reads one record and writes two. IndexedDB has its default, relaxed
durability for everyone, and SQLite its defaults in WAL mode.`;

export const rows = {
  awaited: { label: 'one commit, awaited', target: { peer: 'indexeddb', atMost: 1.25 } },
  together: { label: '500 commits at once', target: { peer: 'sqlite', times: 3 } },
};

const ROUNDS = 5;

export async function run(measurements) {
  const synsets = synsetsFor(measurements);
  const url = measurements.site.data('graph.json', synsets);
  const count = measurements.scaled(500, 50);
  const [first, second, ...bursts] = Array.from({ length: 2 + ROUNDS }, (_, i) =>
    newNodes(synsets.length + i * count, count),
  );

  const measure = async (trial) => {
    const holdsGraph = trial.engine !== 'indexeddb';
    if (holdsGraph) await trial.load(url);
    await trial.session(async (thread) => {
      const cold = await trial.pass(thread, 'awaited.cold', first.commits);
      const warm = await trial.pass(thread, 'awaited.warm', second.commits);
      trial.record('awaited', { ...spread(warm.times), cold: { ...spread(cold.times), ...cold.io } });
      const times = [];
      for (const { commits } of bursts)
        times.push(await trial.time(thread, 'together', 'together', 'commit', commits.inputs));
      trial.record('together', spread(times));
    });
    if (!holdsGraph) return;
    await trial.session(async (thread) => {
      for (const { lookups } of [first, second, ...bursts]) await trial.pass(thread, '', lookups);
    });
  };
  for (const engine of ['pocketgraph', 'indexeddb', 'sqlite', 'dexie']) {
    await measurements.withEngine(engine, `graph/${engine}`, measure, GRAPH_SETTINGS);
  }
}
