// A shared machine changes speed from one minute to the next, so we and the peer that the targets are set against take
// turns at every measurement. Any other peer runs once, afterwards.

import { REOPENINGS } from './trial.mjs';

const LOADS = 3;
const QUERY_ROUNDS = 2;

/** A load that takes longer than this is made only once, which keeps the whole run short. */
const REPEATED_LOAD_MS = 1000;

/** The limit on a first pass for a peer that no target depends on. */
export const OTHER_PASS_LIMIT_MS = 500;

/** Runs `work` with all the trials open at once, given each with its thread. */
export function inSessions([trial, ...others], work, options, threads = []) {
  if (!trial) return work(threads);
  return trial.session((thread) => inSessions(others, work, options, [...threads, [trial, thread]]), options);
}

/** `workloadOf` gives each trial's workload. */
export async function reopenInTurns(trials, workloadOf, options) {
  for (let round = 0; round < trials[0].measurements.scaled(REOPENINGS, 2); round++) {
    for (const trial of trials) await trial.reopenOnce(workloadOf(trial), round, options);
  }
}

/** Each round is a first and a second pass in a new worker. The last round goes on to the long-warmed figure. */
export async function queryInTurns(trials, row, workloadOf, { rounds = QUERY_ROUNDS, warm = () => true } = {}) {
  for (let left = trials[0].measurements.rounds(rounds); left > 0; left--) {
    for (const trial of trials) await trial.query(row, workloadOf(trial), { warm: left === 1 && warm(trial) });
  }
  for (const trial of trials) await trial.queryFromPage(row, workloadOf(trial));
}

/**
 * Loads, reopens and queries with the adapters in `engines/<folder>`. Reopening asks the first workload's questions. A
 * workload may list the only `engines` that can run it.
 */
export async function contest(measurements, folder, [ours, rival, ...others], { url, workloads, settings }) {
  const adaptersOf = (engines) => Object.fromEntries(engines.map((engine) => [engine, `${folder}/${engine}`]));
  const run = async (trials, loads, rounds) => {
    for (let round = 0, longest = 0; round < loads && longest < REPEATED_LOAD_MS; round++) {
      for (const trial of trials) longest = Math.max(longest, await trial.loadAfresh(url));
    }
    await reopenInTurns(trials, () => Object.values(workloads)[0]);
    for (const [row, workload] of Object.entries(workloads)) {
      const able = trials.filter(({ engine }) => workload.engines?.includes(engine) ?? true);
      if (able.length > 0) await queryInTurns(able, row, () => workload, { rounds });
    }
  };
  const loads = measurements.wants('load') ? measurements.rounds(LOADS) : 1;
  await measurements.withEngines(adaptersOf([ours, rival]), (trials) => run(trials, loads, QUERY_ROUNDS), settings);
  for (const other of others) {
    const once = (trial) => {
      trial.passLimitMs = OTHER_PASS_LIMIT_MS;
      return run([trial], 1, 1);
    };
    await measurements.withEngine(other, `${folder}/${other}`, once, settings);
  }
}
