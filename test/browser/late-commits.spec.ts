// Apps save as their page is put away. Other tabs hear of those commits too.

import { expect, test } from '../support/browser.js';

async function watchingTab(openTab) {
  const tab = await openTab();
  await tab.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    await new Promise((resolve) => db.live('{ q(func: has(n)) { n } }', ({ q }) => resolve((window.count = q.length))));
  });
  return () => tab.evaluate(() => count);
}

for (const entry of ['pocketgraph', 'pocketgraph/inline']) {
  for (const event of ['pagehide', 'freeze']) {
    test(`${entry} announces commits that land after ${event}`, async ({ page, openTab }) => {
      const count = await watchingTab(openTab);
      await page.evaluate(
        async ([entry, event]) => {
          window.db = await (await import(entry)).open({ name: 'db' });
          const saving = db.mutate({ set: { n: 1 } });
          (event === 'freeze' ? document : window).dispatchEvent(new Event(event));
          await saving;
        },
        [entry, event],
      );
      await expect.poll(count).toBe(1);
      await page.evaluate(async () => {
        for (const n of [2, 3]) await db.mutate({ set: { n } });
      });
      await expect.poll(count).toBe(3);
    });
  }
}

for (const moment of ['before', 'during'])
  test(`a page that is frozen ${moment} a commit announces it without hearing the outcome`, async ({
    page,
    openTab,
  }) => {
    const count = await watchingTab(openTab);
    await page.evaluate(async (moment) => {
      const freeze = () => document.dispatchEvent(new Event('freeze'));
      const db = await (await import('pocketgraph/inline')).open({ name: 'db' });
      await db.mutate({ set: { other: 1 } });
      await new Promise((resolve) => setTimeout(resolve, 300));
      // A frozen page is given no more events.
      const { addEventListener, commit } = IDBTransaction.prototype;
      IDBTransaction.prototype.addEventListener = function (type, listener) {
        if (type !== 'complete') addEventListener.call(this, type, listener);
      };
      IDBTransaction.prototype.commit = function () {
        commit.call(this);
        if (moment === 'during') freeze();
      };
      if (moment === 'before') freeze();
      void db.mutate({ set: { n: 1 } });
    }, moment);
    await expect.poll(count).toBe(1);
  });
