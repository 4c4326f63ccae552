import { GRAPH_SETTINGS, newNodes, synsetsFor } from '../data/graph.mjs';
import { inSessions } from '../harness/contest.mjs';

export const title = 'Commits';

export const about = `Each commit inserts one node with an indexed lemma beside WordNet's first 30,000 synsets, and every one is looked up
afterwards in a new worker. The bare IndexedDB transaction reads one record and writes two. IndexedDB has its default, relaxed
durability for everyone, and SQLite its defaults in WAL mode.`;

export const rows = {
  awaited: { label: 'one commit, awaited', target: { peer: 'indexeddb', atMost: 1.25 } },
  together: { label: '500 commits at once', target: { peer: 'sqlite', times: 3 }, headline: '500 commits at once' },
};

const ROUNDS = 5;
const TURNS = 10;

export async function run(measurements) {
  const synsets = synsetsFor(measurements, 30_000);
  const url = measurements.site.data('graph.json', synsets);
  const count = measurements.scaled(500, 50);
  const [first, ...bursts] = Array.from({ length: 1 + ROUNDS }, (_, i) => newNodes(synsets.length + i * count, count));
  const [last, turn] = [synsets.length + (1 + ROUNDS) * count, Math.ceil(count / TURNS)];
  const awaited = Array.from({ length: TURNS }, (_, i) => newNodes(last + i * turn, turn));

  const timeCommits = async (threads) => {
    for (const [trial, thread] of threads) {
      const { times, io } = await trial.pass(thread, 'awaited.first', first.commits);
      trial.recordTimes('awaited', times, { part: 'first', ...io });
    }
    const inTurns = async (row, parts, timesOf) => {
      for (const part of parts) {
        for (const [trial, thread] of threads) trial.recordTimes(row, await timesOf(trial, thread, part));
      }
    };
    await inTurns(
      'awaited',
      awaited,
      async (trial, thread, { commits }) => (await trial.pass(thread, 'awaited.second', commits)).times,
    );
    await inTurns('together', bursts, async (trial, thread, { commits }) => [
      await trial.time(thread, 'together', 'together', 'commit', commits.inputs),
    ]);
  };
  const measure = async (trials) => {
    const withGraph = trials.filter(({ engine }) => engine !== 'indexeddb');
    for (const trial of withGraph) await trial.load(url);
    await inSessions(trials, timeCommits);
    for (const trial of withGraph) {
      await trial.session(async (thread) => {
        for (const { lookups } of [first, ...awaited, ...bursts]) await trial.pass(thread, '', lookups);
      });
    }
  };
  for (const engines of [['pocketgraph', 'indexeddb', 'sqlite'], ['dexie']]) {
    const adapters = Object.fromEntries(
      engines.map((engine) => [engine, engine === 'indexeddb' ? engine : `graph/${engine}`]),
    );
    await measurements.withEngines(adapters, measure, GRAPH_SETTINGS);
  }
}
