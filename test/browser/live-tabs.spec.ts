import { expect, test } from '../support/browser.js';

function call(tab, name, argument) {
  const run = async ([name, argument]) => (await import('/bundle/test/browser/pages/random-writer.ts'))[name](argument);
  return tab.evaluate(run, [name, argument]);
}

test("under random writes from two tabs, each live query's last answer equals a fresh one", async ({ openTab }) => {
  const tabs = [await openTab(), await openTab()];
  await Promise.all(tabs.map((tab) => call(tab, 'watch')));
  for (let round = 0; round < 12; round++) {
    await Promise.all(tabs.map((tab, i) => call(tab, 'writeAtRandom', 2 * round + i)));
    const fresh = await call(tabs[0], 'freshAnswers');
    for (const tab of tabs) await expect.poll(() => call(tab, 'lastAnswers'), `round ${round}`).toEqual(fresh);
  }
  for (const tab of tabs) expect(await call(tab, 'repeats')).toEqual([]);
});
