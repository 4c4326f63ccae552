import { expect, test } from '../support/browser.js';

test('the store on a real IndexedDB keeps the contract of every store', async ({ page }) => {
  const outcomes = await page.evaluate(async () => {
    const { IdbStore } = await import('/bundle/src/storage/idb-store.ts');
    const { STORE_CONTRACT } = await import('/bundle/test/support/store-contract.ts');
    const results = [];
    for (const [title, run] of Object.entries(STORE_CONTRACT)) {
      results.push([title, ...(await run(new IdbStore(title, 'relaxed', () => {})))]);
    }
    return results;
  });
  for (const [title, actual, expected] of outcomes) expect(actual, title).toEqual(expected);
});
