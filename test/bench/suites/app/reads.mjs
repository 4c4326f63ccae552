// The issue tracker's reads, beside the peers. Ours also run on a tenth of the data, and without compound indexes.

import { laterPages, READ_LABELS, readWorkloads } from '../../data/app/reads.mjs';
import { Reference } from '../../data/app/reference.mjs';
import { queryInTurns, reopenInTurns } from '../../harness/contest.mjs';
import { mean } from '../../harness/trial.mjs';

const MAX_GROWTH = 1.5;
const READS = Object.keys(READ_LABELS);

const beside = (times) => ({ peer: 'sqlite', times });
const eachRead = (entry) => Object.fromEntries(Object.entries(READ_LABELS).map(entry));

export const readRows = {
  reads: { label: 'the geometric mean of the reads', table: 'reads', target: beside(2) },
  worstRead: { label: 'the worst read, with no compound index declared', table: 'reads', target: beside(0.2) },
  ...eachRead(([id, label]) => [id, { label, table: 'reads', target: beside(0.8) }]),
  firstScreen: { label: 'open, and five queries for the first screen', table: 'reads', target: beside(1) },
  load: { label: 'build', table: 'writes', target: beside(1) },
  disk: { label: 'disk', unit: 'MB', table: 'writes' },
};

export const plainRows = eachRead(([id, label]) => [
  `${id}Plain`,
  { label, table: 'reads with no compound index', target: beside(0.2) },
]);

export const growthRows = eachRead(([id, label]) => [
  `${id}Growth`,
  { label, table: 'growth', target: { peer: 'tenth', atMost: MAX_GROWTH } },
]);

/** A tracker of some size: its reference, its read workloads, and the URL that tells an adapter to make it. */
export function dataset(measurements, issues) {
  const reference = new Reference(issues);
  return {
    reference,
    pages: laterPages(reference),
    workloads: readWorkloads(reference, measurements),
    url: measurements.site.data(`tracker-${issues}.json`, { issues }),
  };
}

/** An app gets a cursor from the page before. Here another worker fetches it, so that the first pass finds nothing cached. */
async function fetchCursors(trial, pages) {
  const { answers } = await trial.session((thread) => thread.call('pass', 'cursor', pages));
  const cursors = Object.fromEntries(pages.map(({ project }, i) => [project, answers[i]]));
  trial.settings = { ...trial.settings, cursors };
}

/** Builds and reads. The engine 'tenth' gets the small dataset, and 'plain' declares no compound index. */
export async function measureReads(trials, { full, tenth }, rounds) {
  const isFull = ({ engine }) => engine !== 'tenth' && engine !== 'plain';
  const dataOf = ({ engine }) => (engine === 'tenth' ? tenth : full);
  for (const trial of trials) {
    trial.settings = { ...trial.settings, withoutCompoundIndexes: trial.engine === 'plain' };
    await trial.load(dataOf(trial).url);
    if (trial.isOurs) await fetchCursors(trial, dataOf(trial).pages);
  }
  if (trials.some(isFull))
    await reopenInTurns(trials.filter(isFull), () => full.workloads.firstScreen, { row: 'firstScreen' });
  for (const row of READS) {
    await queryInTurns(trials, row, (trial) => dataOf(trial).workloads[row], { rounds, warm: isFull });
  }
}

/** Fills in the rows that are worked out from others, and moves the figures of our two variants to their own rows. */
export function deriveRows(measurements, { full, tenth }) {
  const { values } = measurements;
  const timeOf = (row, engine) => values[row]?.[engine]?.value;
  const hasAll = (engine) => READS.every((row) => timeOf(row, engine) !== undefined);

  for (const engine of ['pocketgraph', 'sqlite', 'dexie'].filter(hasAll)) {
    measurements.record('reads', engine, { value: Math.exp(mean(READS.map((row) => Math.log(timeOf(row, engine))))) });
  }
  for (const row of READS.filter((id) => timeOf(id, 'plain') && timeOf(id, 'sqlite'))) {
    measurements.record(`${row}Plain`, 'pocketgraph', { value: timeOf(row, 'plain') });
    measurements.record(`${row}Plain`, 'sqlite', { value: timeOf(row, 'sqlite') });
  }
  if (hasAll('plain') && hasAll('sqlite')) {
    const ratio = (row) => timeOf(row, 'sqlite') / timeOf(row, 'plain');
    const [worst] = READS.toSorted((a, b) => ratio(a) - ratio(b));
    measurements.record('worstRead', 'pocketgraph', { value: timeOf(worst, 'plain'), note: READ_LABELS[worst] });
    measurements.record('worstRead', 'sqlite', { value: timeOf(worst, 'sqlite') });
  }

  for (const row of READS.filter((id) => timeOf(id, 'pocketgraph') && timeOf(id, 'tenth'))) {
    const answerGrows = full.workloads[row].rows > MAX_GROWTH * tenth.workloads[row].rows;
    const exemption = answerGrows && { note: 'a longer answer', exempt: true };
    measurements.record(`${row}Growth`, 'pocketgraph', { value: timeOf(row, 'pocketgraph'), ...exemption });
    measurements.record(`${row}Growth`, 'tenth', { value: timeOf(row, 'tenth') });
  }
  for (const row of [...READS, 'load', 'disk']) {
    delete values[row]?.tenth;
    delete values[row]?.plain;
  }
}
