// The whole of a plain suite: load, reopen and query. A shared machine changes speed from one minute to the next, so we and
// the peer that the targets are set against take turns at every measurement. Any other peer runs once, afterwards.

import { REOPENINGS } from './trial.mjs';

const LOADS = 7;
const QUERY_ROUNDS = 3;

/** The adapters are in `engines/<folder>`. Reopening asks the questions of the first workload. */
export async function contest(measurements, folder, [ours, rival, ...others], { url, workloads, settings }) {
  const adaptersOf = (engines) => Object.fromEntries(engines.map((engine) => [engine, `${folder}/${engine}`]));
  const run = (repeats) => async (trials) => {
    const inTurns = async (rounds, work) => {
      for (let round = 0; round < rounds; round++) for (const trial of trials) await work(trial, round);
    };
    const rounds = (count) => (repeats && !measurements.options.profile ? measurements.scaled(count) : 1);
    await inTurns(measurements.wants('load') ? rounds(LOADS) : 1, (trial) => trial.loadAfresh(url));
    const [first] = Object.values(workloads);
    await inTurns(measurements.scaled(REOPENINGS, 2), (trial, round) => trial.reopenOnce(first, round));
    for (const [row, workload] of Object.entries(workloads)) {
      await inTurns(rounds(QUERY_ROUNDS), (trial) => trial.query(row, workload));
      await inTurns(1, (trial) => trial.queryFromPage(row, workload));
    }
  };
  await measurements.withEngines(adaptersOf([ours, rival]), run(true), settings);
  for (const other of others) await measurements.withEngines(adaptersOf([other]), run(false), settings);
}
