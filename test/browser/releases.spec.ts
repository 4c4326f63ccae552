import { expect, test } from '../support/browser.js';
import { buildRelease, RELEASES } from '../support/releases.mjs';

for (const { commit, missing } of RELEASES) {
  test(`a database written by the release at ${commit} opens whole, and its open tab is refused by name`, async ({
    page,
    openTab,
  }) => {
    test.skip(missing, 'The release is not in the history of this clone.');
    buildRelease(commit);
    await page.evaluate(async (url) => {
      const { fill } = await import('/bundle/test/support/saved-database.ts');
      const { storeWords } = await import('/repo/test/support/solid-letters.mjs');
      window.db = await (await import(url)).open({ name: 'saved' });
      await fill(db);
      await storeWords(db);
    }, `/releases/${commit}/dist/index.js`);

    const newer = await openTab();
    await newer.evaluate(async () => void (window.db = await pocketgraph.open({ name: 'saved' })));
    const refusal = await page.evaluate(() => db.mutate({ set: { byWord: 'Łódź' } }).catch(({ code }) => code));
    expect(refusal).toBe('format-too-new');

    const pairs = await newer.evaluate(async () => {
      const { readsWhole } = await import('/bundle/test/support/saved-database.ts');
      const { findWords } = await import('/repo/test/support/solid-letters.mjs');
      return [...(await findWords(db)), ...(await readsWhole(db))];
    });
    for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
  });
}
