// Sync as devices in the browser see it.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { inSessions } from '../../harness/contest.mjs';

const beside = (times) => ({ peer: 'pouchdb', times });
const NEAR_UNSYNCED = { peer: 'unsynced', atMost: 1.3 };

export const deviceRows = {
  download: { label: 'a first download of 100,000 nodes', target: beside(5), headline: 'Sync: download 100,000 nodes' },
  push: { label: 'a push of 10,000 queued writes', target: beside(3) },
  edit: {
    label: 'one edit reaches a second device',
    target: beside(3),
    headline: 'Sync: an edit reaches a second device',
  },
  write: { label: 'a local write', target: NEAR_UNSYNCED },
  writeBehindQueue: { label: 'a local write, with 50,000 queued', target: NEAR_UNSYNCED },
};

const EDITS = 40;
/** Lets both devices go back to waiting, so that each edit is timed from rest. */
const REST_MS = 150;
const WRITE_TURNS = 20;
const WRITES_PER_TURN = 20;

async function once(trial, page, row, query, input) {
  const { times, answers } = await trial.time(page, row, 'pass', query, [input]);
  return { time: times[0], answer: answers[0] };
}

/** `servers` has, for each engine, its `url`, and `fill` and `count` for a space. */
export async function measureDevices(measurements, servers) {
  const url = Object.fromEntries(
    Object.entries(servers).map(([engine, server]) => [engine, measurements.site.mount(engine, server.url)]),
  );
  const [nodes, writes] = [measurements.scaled(100_000), measurements.scaled(10_000)];

  const download = async (trial, page) => {
    await servers[trial.engine].fill('large', nodes);
    const { time, answer } = await once(trial, page, 'download', 'download', { name: 'new', space: 'large' });
    assert.equal(answer, nodes);
    trial.recordTimes('download', [time]);
  };
  const push = async (trial, page) => {
    const device = { name: 'busy', space: 'pushed' };
    await page.call('pass', 'queue', [{ ...device, count: writes }]);
    trial.recordTimes('push', [(await once(trial, page, 'push', 'push', device)).time]);
    assert.equal(await servers[trial.engine].count('pushed'), writes);
  };
  const edit = async (pages) => {
    for (const [, page] of pages) await page.call('pass', 'connect', [{ space: 'shared' }]);
    for (let views = 2; views < 2 + measurements.scaled(EDITS, 5); views++) {
      for (const [trial, page] of pages) {
        await sleep(REST_MS);
        trial.recordTimes('edit', [(await once(trial, page, '', 'edit', views)).time]);
      }
    }
  };
  const measure = async (trials) => {
    for (const [row, work] of Object.entries({ download, push })) {
      for (const trial of measurements.wants(row) ? trials : [])
        await trial.session((page) => work(trial, page), { onPage: true });
    }
    if (measurements.wants('edit')) await inSessions(trials, edit, { onPage: true });
    if (trials[0].isOurs && measurements.wants('write')) {
      await trials[0].session((thread) => measureLocalWrites(measurements, trials[0], thread));
    }
  };
  await measurements.withEngines({ pocketgraph: 'sync/pocketgraph', pouchdb: 'sync/pouchdb' }, measure, { url });
}

/** Three databases with the same notes take turns: one that does not sync, one that has sent them all, and one that has not. */
async function measureLocalWrites(measurements, trial, thread) {
  const count = measurements.scaled(50_000, WRITE_TURNS * WRITES_PER_TURN);
  const devices = [{ name: 'unsynced' }, { name: 'sent', space: 'sent' }, { name: 'queued', space: 'queued' }];
  for (const device of devices) await thread.call('pass', 'queue', [{ ...device, count }]);
  await thread.call('pass', 'drain', [devices[1]]);
  const rowsOf = { unsynced: ['write', 'writeBehindQueue'], sent: ['write'], queued: ['writeBehindQueue'] };
  for (let turn = 0; turn < WRITE_TURNS; turn++) {
    for (const { name, space } of devices) {
      const inputs = Array.from({ length: WRITES_PER_TURN }, (_, i) => ({ name, i: turn * WRITES_PER_TURN + i }));
      const { times } = await thread.call('pass', 'write', inputs);
      for (const row of rowsOf[name]) trial.recordTimes(row, times, { engine: space ? 'pocketgraph' : 'unsynced' });
    }
  }
}
