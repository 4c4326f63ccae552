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
    // A read-only handle leaves the database to the older release, which goes on writing.
    await newer.evaluate(async () => {
      const reader = await pocketgraph.open({ name: 'saved', readOnly: true });
      await new Response(reader.export({ format: 'schema' })).text();
      await reader.close();
    });
    await page.evaluate(async () => {
      await db.mutate({ set: { tick: 0 } });
      window.writing = (async () => {
        for (let tick = 1; ; tick++) {
          const error = await db.mutate({ set: { tick } }).then(
            () => undefined,
            (cause) => cause,
          );
          if (error) return { acknowledged: tick, code: error.code, message: error.message };
          if (tick % 5 === 0) db.compact().catch(() => {});
        }
      })();
    });

    await newer.evaluate(async () => void (window.db = await pocketgraph.open({ name: 'saved' })));
    const { acknowledged, code, message } = await page.evaluate(() => window.writing);
    expect([code, message]).toEqual(['format-too-new', expect.stringContaining('storage format 2')]);
    const refusals = await page.evaluate(() => {
      const calls = [db.alter('tick: string .'), db.import('_:a <tick> "1" .'), db.compact(), db.drop({ all: true })];
      return Promise.all(calls.map((call) => call.catch((error) => error.code)));
    });
    expect(refusals).toEqual(Array(4).fill('format-too-new'));
    const { q } = await newer.evaluate(() => db.query('{ q(func: has(tick)) { count(uid) } }'));
    expect(q).toEqual([{ count: acknowledged }]);

    const pairs = await newer.evaluate(async () => {
      const { readsWhole } = await import('/bundle/test/support/saved-database.ts');
      const { findWords } = await import('/repo/test/support/solid-letters.mjs');
      return [...(await findWords(db)), ...(await readsWhole(db))];
    });
    for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
  });
}
