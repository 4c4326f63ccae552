// The core suite, in the three browser engines.

import { findBrowser } from '../../scripts/browsers.mjs';
import { expect, test } from '../support/browser.js';
import { launchFirefox, launchWebKit } from '../support/drivers.mjs';
import { ANSWER } from '../support/tour.mjs';

async function inChromium(browser) {
  const context = await browser.newContext();
  const openTab = async (url) => {
    const page = await context.newPage();
    await page.goto(url);
    return page;
  };
  return { openTab, close: () => context.close() };
}

const LAUNCHERS = { chromium: (_, browser) => inChromium(browser), firefox: launchFirefox, webkit: launchWebKit };

function step(tab, name, argument = null, page = 'core') {
  const run = async ([page, name, argument]) => (await import(`/bundle/test/browser/pages/${page}.ts`))[name](argument);
  return tab.evaluate(run, [page, name, argument]);
}

for (const [name, launch] of Object.entries(LAUNCHERS)) {
  test.describe.serial(name, () => {
    const path = findBrowser(name);
    test.skip(!path && !process.env.POCKETGRAPH_ALL_BROWSERS, `${name} is not installed`);

    let driver, tab;
    test.beforeAll(async ({ browser }) => {
      expect(path, `the path of ${name}`).toBeDefined();
      driver = await launch(path, browser);
      tab = await driver.openTab(process.env.POCKETGRAPH_URL);
    });
    test.afterAll(() => driver?.close());

    test('every kind of index answers after a write', async () => {
      expect(await step(tab, 'visit')).toEqual({ created: true, answer: ANSWER });
    });

    test('and after a reload, from the log and from blocks', async () => {
      await tab.reload();
      expect(await step(tab, 'visit')).toEqual({ created: false, answer: ANSWER });
      expect(await step(tab, 'compactAndCheck')).toMatchObject({ ok: true });
      await tab.reload();
      expect(await step(tab, 'visit')).toEqual({ created: false, answer: ANSWER });
    });

    test('a backup streams out and in', async () => {
      expect(await step(tab, 'restoreFromGzippedBackup')).toEqual(ANSWER);
    });

    test('a file outlasts a reload, a restore, and a removal that is undone', async () => {
      expect(await step(tab, 'store', null, 'files')).toEqual(['upload', 'rename']);
      await tab.reload();
      const restored = { name: 'tea.txt', type: 'text/plain', size: 2_200_000, reads: [true, true], problems: [] };
      expect(await step(tab, 'readAndRestore', null, 'files')).toEqual(restored);
      expect(await step(tab, 'removeAndUndo', null, 'files')).toEqual([true, 0, true, true, true, true]);
    });

    test('errors cross from the worker, and a missing worker is one', async () => {
      expect(await step(tab, 'failures')).toEqual([
        ['GraphError', 'syntax', 2],
        ['GraphError', 'worker-failed', null],
      ]);
    });

    test('two tabs lose no increment, and each sees the last', async () => {
      const tabs = [tab, await driver.openTab(process.env.POCKETGRAPH_URL)];
      for (const each of tabs) await step(each, 'watchCounter');
      for (const each of tabs) await step(each, 'startCounting', 50);
      for (const each of tabs) await expect.poll(() => step(each, 'counterSeen')).toBe(100);
    });
  });
}
