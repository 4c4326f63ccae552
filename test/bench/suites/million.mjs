import { dataset, deriveRows, growthRows, measureReads, readRows } from './app/reads.mjs';

export const title = 'The app, with a million issues';

export const about = `The same issue tracker with 1,000,000 issues and 3,000,000 comments, beside SQLite and beside our own figures
with 100,000 issues. The data is larger than our block cache and SQLite's page cache.`;

export const rows = { ...readRows, ...growthRows };

export async function run(measurements) {
  const issues = measurements.scaled(1_000_000, 2000);
  const data = { full: dataset(measurements, issues), tenth: dataset(measurements, Math.round(issues / 10)) };
  const adapters = { pocketgraph: 'app/pocketgraph', sqlite: 'app/sqlite', tenth: 'app/pocketgraph' };
  await measurements.withEngines(adapters, (trials) => measureReads(trials, data, 1));
  deriveRows(measurements, data);
}
