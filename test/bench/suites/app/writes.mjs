// The issue tracker's writes, beside the peers.

const beside = (times) => ({ peer: 'sqlite', times });

export const writeRows = {
  upsert: { label: 'upsert 1,000 by key, half of them new', table: 'writes', target: beside(1) },
  setMany: { label: 'set a field on 10,000 issues', table: 'writes', target: beside(1) },
  deleteMany: { label: 'delete 10,000 comments', table: 'writes', target: beside(1) },
  deleteIssue: { label: 'delete an issue with its comments', table: 'writes', target: { peer: 'update', atMost: 3 } },
  update: { label: 'update one', table: 'writes', target: { peer: 'indexeddb', atMost: 1.5 } },
  transaction: { label: 'read, insert and update in a transaction', table: 'writes' },
};

/** Reads back what was written, in a new worker. */
export function checkStored(trial, checks) {
  return trial.session(async (thread) => {
    for (const workload of checks) await trial.pass(thread, '', workload);
  });
}

async function runRound(trial, { small, large }) {
  const isBare = trial.engine === 'indexeddb';
  await trial.session(async (thread) => {
    for (const [pass, workloads] of small.entries()) {
      for (const [row, workload] of Object.entries(isBare ? { update: workloads.update } : workloads)) {
        const { times, io } = await trial.pass(thread, row, workload);
        trial.recordTimes(row, times, pass === 0 ? { part: 'first', ...io } : {});
      }
    }
    for (const [row, workload] of Object.entries(isBare ? {} : large)) {
      trial.recordTimes(row, (await trial.pass(thread, row, workload)).times);
    }
  });
}

/** The engines take turns at each round, and each closes its database, so that its background work slows no other. */
export async function measureWrites(trials, rounds) {
  for (const round of rounds) {
    for (const trial of trials) {
      await trial.measurements.attempt(`${trial.engine} writes`, async () => {
        await runRound(trial, round);
        if (trial.engine !== 'indexeddb') await checkStored(trial, round.checks);
      });
    }
  }
}
