// Ends the worker, the tab or the whole browser at a random moment of writing, and looks at what is left on disk.

import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { chromiumOptions } from '../../scripts/browsers.mjs';
import { seeded } from '../support/random.js';
import { expect, test } from '../support/browser.js';
import { inPage } from '../support/in-page.js';

/** The soak command asks for more. */
const KILLS = Number(process.env.POCKETGRAPH_KILLS ?? 9);
/** A fresh profile now and then keeps the audits short. */
const KILLS_PER_PROFILE = 21;

/** Kills the browser that this test launched, with no chance to flush anything. */
async function killBrowser(context) {
  const session = await context.browser().newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const closed = context.waitForEvent('close');
  for (const { id } of processInfo) {
    try {
      process.kill(id, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
  await closed;
}

/** Chromium is moving IndexedDB from LevelDB to SQLite. The soak command runs on each. */
const BACK_END = process.env.POCKETGRAPH_BACK_END ?? 'leveldb';
const LAUNCH = chromiumOptions({ IdbSqliteBackingStore: BACK_END === 'sqlite' });

/** Which back end has stored the profile's databases, going by its files. */
function backEndOf(profile) {
  const files = readdirSync(join(profile, 'Default/IndexedDB'), { recursive: true });
  return files.some((name) => name.includes('.leveldb')) ? 'leveldb' : 'sqlite';
}

for (let first = 0; first < KILLS; first += KILLS_PER_PROFILE) {
  const last = Math.min(KILLS, first + KILLS_PER_PROFILE);
  test(`kills ${first + 1} to ${last} lose no acknowledged commit on ${BACK_END}`, async ({
    launchProfile,
    openTab,
    profile,
  }) => {
    test.slow();
    const random = seeded(first + 1);
    let context = await launchProfile(LAUNCH);
    let acknowledged = 0;
    for (let kill = first; kill <= last; kill++) {
      const tab = await openTab(context);
      const {
        last: stored,
        counts,
        problems,
      } = await inPage(tab, async ({ open, audit, LEDGER_SCHEMA }) => {
        const worker = () => (window.worker = new Worker('/dist/pocketgraph/worker.js'));
        window.db = await open({ name: 't', schema: LEDGER_SCHEMA, worker });
        return audit(db);
      });
      expect(stored, `after kill ${kill}`).toBeGreaterThanOrEqual(acknowledged);
      expect({ counts, problems }, `after kill ${kill}`).toEqual({ counts: Array(5).fill(3 * stored), problems: [] });
      if (kill === last) break;

      const writing = new Promise((resolve) =>
        tab.on('console', (message) => resolve((acknowledged = Number(message.text())))),
      );
      await inPage(tab, ({ writeForever }, seed) => void writeForever(db, seed, console.log).catch(() => {}), kill);
      await writing;
      await new Promise((resolve) => setTimeout(resolve, random.int(400)));
      if (kill % 3 === 0) await tab.evaluate(() => worker.terminate());
      if (kill % 3 < 2) await tab.close();
      else context = await killBrowser(context).then(() => launchProfile(LAUNCH));
    }
    expect(acknowledged).toBeGreaterThanOrEqual(last - first);
    expect(backEndOf(profile)).toBe(BACK_END);
  });
}

test('half a record at the end of the browser’s own log does not cost the database two starts later', async ({
  launchProfile,
  openTab,
  profile,
}) => {
  test.skip(BACK_END !== 'leveldb', 'Only LevelDB has this log.');
  const counts = [];
  for (let start = 0; start < 3; start++) {
    const context = await launchProfile(LAUNCH);
    counts.push(
      await inPage(await openTab(context), async ({ open, count, sleep }) => {
        const db = await open({ name: 't' });
        for (let n = 0; n < 20; n++) await db.mutate({ set: { n } });
        await sleep(1000);
        return count(db);
      }),
    );
    await context.close();
    if (start > 0) continue;
    // What a kill leaves when it comes between a LevelDB record's header and its content.
    const folder = join(profile, 'Default/IndexedDB');
    for (const file of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.log'))) {
      appendFileSync(join(folder, file), Uint8Array.of(1, 2, 3, 4, 200, 0, 1));
    }
  }
  expect(counts).toEqual([20, 40, 60]);
});
