// What heavy use does to our database. These run last, since no peer makes the same writes.

import assert from 'node:assert/strict';
import { checkedWorkload } from '../../data/app/reads.mjs';
import { keyOf } from '../../data/app/tracker.mjs';
import { several } from '../../data/random.mjs';
import { REOPENINGS } from '../../harness/trial.mjs';
import { checkStored } from './writes.mjs';

const HOUR = 3_600_000;
const BURST = 500;

/** The number of issues in each of the larger updates that fill the log. */
const BULK_UPDATE = 2000;

const table = 'heavy use';
const unchanged = { peer: 'before', atMost: 1.5 };

export const heavyUseRows = {
  newest: { label: 'the newest 20, after 30,000 updates in one hour', table, target: unchanged },
  stall: { label: 'the longest wait of a small write, across checkpoints', table, target: { limit: 100 } },
  reload: { label: 'open and read one issue, after a reload that cut off a checkpoint', table, target: unchanged },
};

const bulkUpdate = (writes) => ({ ids: writes.issueIds(BULK_UPDATE), updated: writes.tick() });

async function newest(trial, writes) {
  const { measurements, reference } = writes;
  const list = () =>
    checkedWorkload(
      reference,
      'newest',
      several(20, () => null),
    );
  await trial.query('newest', list(), { engine: 'before', warm: false });

  // These start on the hour, so that they all fall within one hour of the clock.
  writes.tick(HOUR - (writes.tick() % HOUR));
  const ids = writes.issueIds(measurements.scaled(30_000));
  const { inputs } = writes.workload(
    'touch',
    ids.map((id) => ({ id, updated: writes.tick(Math.floor(HOUR / (ids.length + 1))) })),
  );
  await trial.session(async (thread) => {
    for (let start = 0; start < inputs.length; start += BURST)
      await thread.call('together', 'touch', inputs.slice(start, start + BURST));
  });
  await trial.query('newest', list(), { warm: false });
}

/** Awaited updates of one issue, with a larger update before each hundred to bring the next checkpoint closer. */
async function stall(trial, writes) {
  const times = [];
  await trial.session(async (thread) => {
    for (let round = 0; round < 10; round++) {
      await trial.pass(thread, '', writes.workload('touchMany', [bulkUpdate(writes)]));
      const updates = writes.issueIds(100).map((id) => ({ id, updated: writes.tick() }));
      times.push(...(await trial.pass(thread, '', writes.workload('touch', updates))).times);
    }
    const { answers } = await thread.call('pass', 'logged', [null]);
    assert(answers[0] < times.length, 'No checkpoint landed during the writes.');
  });
  trial.record('stall', { value: Math.max(...times) });
}

/** No worker here closes the database, which a reload would not do either. Closing would make a checkpoint. */
async function reload(trial, writes) {
  const oneIssue = () => checkedWorkload(writes.reference, 'byKey', writes.issueIds(REOPENINGS).map(keyOf));
  await trial.reopen(oneIssue(), { row: 'reload', engine: 'before', close: false });
  const updates = several(50, () => bulkUpdate(writes));
  const made = await trial.session((thread) => thread.runAndExit('fillLog', updates), { close: false });
  writes.workload('touchMany', updates.slice(0, made));
  await trial.reopen(oneIssue(), { row: 'reload', close: false });
}

export async function measureHeavyUse(trial, writes) {
  const { measurements } = trial;
  for (const [row, measure] of Object.entries({ newest, stall, reload })) {
    if (measurements.wants(row)) await measurements.attempt(row, () => measure(trial, writes));
  }
  await checkStored(trial, writes.checks(writes.issueIds(20).map(keyOf)));
}
