import assert from 'node:assert/strict';
import { inSessions } from '../harness/contest.mjs';

export const title = 'Files';

export const about = `A 20 MB \`File\` of random bytes is stored on a new node, from the page, and later read to its last byte. Dexie stores the
same \`File\` in a record. We also compute its SHA-256, which Dexie does not.`;

const TWICE_DEXIE = { peer: 'dexie', atMost: 2 };

export const rows = {
  write: { label: 'write 20 MB', target: TWICE_DEXIE },
  read: { label: 'read 20 MB', target: TWICE_DEXIE },
  writeTask: { label: 'longest task during the writes', target: { limit: 50 } },
  readTask: { label: 'longest task during the reads', target: { limit: 50 } },
};

const FILES = 7;

export async function run(measurements) {
  const size = measurements.scaled(20_000_000);
  const checksums = new Map();

  /** Each row has new pages, so nothing is read from the memory of the page that wrote it. */
  const timeRow = (row, check) => async (pages) => {
    const longest = new Map();
    for (let id = 1; id <= FILES; id++) {
      for (const [trial, page] of pages) {
        const key = `${trial.engine} ${id}`;
        if (row === 'write') checksums.set(key, (await page.call('pass', 'choose', [size])).answers[0]);
        const result = await trial.time(page, row, 'longestTask', row, id);
        check?.(result.answer, checksums.get(key));
        trial.recordTimes(row, [result.time]);
        longest.set(trial, Math.max(longest.get(trial) ?? 0, result.longest));
      }
    }
    for (const [trial, value] of longest) trial.record(`${row}Task`, { value });
  };
  await measurements.withEngines({ pocketgraph: 'files/pocketgraph', dexie: 'files/dexie' }, async (trials) => {
    await inSessions(trials, timeRow('write'), { onPage: true });
    await inSessions(trials, timeRow('read', assert.equal), { onPage: true });
  });
}
