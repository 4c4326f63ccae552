import { Writes } from '../data/app/writes.mjs';
import { several } from '../data/random.mjs';
import { OTHER_PASS_LIMIT_MS } from '../harness/contest.mjs';
import { heavyUseRows, measureHeavyUse } from './app/heavy-use.mjs';
import { liveRows, liveWorkloads, measureLive } from './app/live.mjs';
import { dataset, deriveRows, growthRows, measureReads, plainRows, readRows } from './app/reads.mjs';
import { measureWrites, writeRows } from './app/writes.mjs';

export const title = 'An app';

export const about = `An issue tracker with 100,000 issues, 300,000 comments, 200 users, 50 projects and 40 labels, skewed by Zipf's
law. A list is 20 issues with their assignees' names. Unless its row says otherwise, it is of the open issues of one of the three
biggest projects, the latest updated first. The order by title takes all of a project's issues, and a search for a word takes every
issue. All three engines have compound indexes for these lists. Our reads are also measured with none declared.`;

const HEADLINES = {
  reads: 'App: 17 kinds of read, geometric mean',
  worstRead: 'App: our worst read without compound indexes',
  firstScreen: 'App: open and show the first screen',
  load: 'App: build, with 100,000 issues',
  upsert: 'App: upsert 1,000 issues',
  update: 'App: update one issue',
};

export const rows = Object.fromEntries(
  Object.entries({ ...readRows, ...plainRows, ...writeRows, ...liveRows, ...heavyUseRows, ...growthRows }).map(
    ([id, row]) => [id, { ...row, headline: HEADLINES[id] }],
  ),
);

const WRITE_ROUNDS = 3;

export async function run(measurements) {
  const issues = measurements.scaled(100_000, 2000);
  const data = { full: dataset(measurements, issues), tenth: dataset(measurements, Math.round(issues / 10)) };
  const live = liveWorkloads(data.full.reference, measurements);
  const writes = new Writes(data.full.reference, measurements);
  const wantsWrites = Object.keys(writeRows).some((row) => measurements.wants(row));
  const rounds = several(wantsWrites ? measurements.rounds(WRITE_ROUNDS) : 0, () => writes.round());

  const ours = 'app/pocketgraph';
  const adapters = { pocketgraph: ours, sqlite: 'app/sqlite', tenth: ours, plain: ours, indexeddb: 'indexeddb' };
  await measurements.withEngines(adapters, async (trials) => {
    const without = (...names) => trials.filter(({ engine }) => !names.includes(engine));
    if (without('indexeddb').length > 0) await measureReads(without('indexeddb'), data);
    if (trials[0].engine === 'pocketgraph') await measureLive(trials[0], live);
    await measureWrites(without('tenth', 'plain'), rounds);
    if (trials[0].engine === 'pocketgraph') await measureHeavyUse(trials[0], writes);
  });
  await measurements.withEngine('dexie', 'app/dexie', async (trial) => {
    trial.passLimitMs = OTHER_PASS_LIMIT_MS;
    await measureReads([trial], data, 1);
    await measureLive(trial, live);
    await measureWrites([trial], rounds.slice(0, 1));
  });

  deriveRows(measurements, data);
  const update = measurements.values.update?.pocketgraph;
  if (update) measurements.record('deleteIssue', 'update', { value: update.value });
}
