import { expect, test } from 'vitest';
import { simulate } from '../../support/simulator/simulate.mjs';

const SCHEDULES = Number(process.env.POCKETGRAPH_SCHEDULES ?? 60);
const FIRST_SEED = Number(process.env.POCKETGRAPH_SEED ?? 1);
/** Schedules spend much of their time waiting, so several run side by side. */
const AT_ONCE = 4;

test(
  `${SCHEDULES} random schedules of writes and faults break no rule of sync`,
  { timeout: SCHEDULES * 5000 + 60_000 },
  async () => {
    const totals = {};
    const failures = [];
    const seeds = Array.from({ length: SCHEDULES }, (_, i) => FIRST_SEED + i).values();
    const runner = async () => {
      for (const seed of seeds) {
        const counts = await simulate(seed).catch((error) => void failures.push(error));
        for (const [what, count] of Object.entries(counts ?? {})) totals[what] = (totals[what] ?? 0) + count;
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, runner));
    if (process.env.POCKETGRAPH_SCHEDULES)
      console.log(
        totals,
        failures.map(({ message }) => message.split('\n')[0]),
      );
    if (failures.length) throw failures[0];

    // Schedules in which nothing went wrong would prove nothing.
    const faults = [
      'lost',
      'doubled',
      'late',
      'crashDevice',
      'restoreDevice',
      'crashServer',
      'restoreServer',
      'upgradeDevice',
    ];
    const conflicts = ['pending over pulled', 'problem not-found', 'problem overwrote', 'problem rejected'];
    if (SCHEDULES >= 60) expect(Object.keys(totals)).toEqual(expect.arrayContaining([...faults, ...conflicts]));
  },
);
