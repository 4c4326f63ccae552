// An app that Vite has built from `pocketgraph/core` and a worker of its own.

import { test as base, expect } from '../support/browser.js';
import { BOARD, buildCoreApp, workerWith } from '../support/core-app.mjs';
import { listen, sendFile } from '../support/server.mjs';

const test = base.extend({
  /** Builds the app with that text as its worker, and opens it in `page`. */
  visit: async ({ page }, use) => {
    const cleanUps = [];
    await use(async (worker?: string) => {
      const { site, remove } = await buildCoreApp(worker);
      const { url, close } = await listen(({ pathname }, response) => sendFile(response, site, pathname));
      cleanUps.push(close, remove);
      await page.goto(url);
    });
    for (const cleanUp of cleanUps) await cleanUp();
  },
});

test('the core alone stores, queries and reopens, and names the part that it lacks', async ({ page, visit }) => {
  await visit();
  expect(await page.evaluate(() => outcome)).toEqual({ created: true, answer: BOARD });
  await page.reload();
  expect(await page.evaluate(() => outcome)).toEqual({ created: false, answer: BOARD });
  const failure = (options) =>
    page.evaluate((options) => openDatabase(options).catch(({ code, message }) => `${code}: ${message}`), options);
  expect(await failure({ name: 'map', schema: 'at: geo @index(geo) .' })).toMatch(
    /^unsupported: .*import \{ geo \} from 'pocketgraph\/parts'/,
  );
  expect(await failure({ name: 'map', worker: undefined })).toMatch(/^invalid-argument: .*worker.*serve/);
});

test('parts add their indexes and languages', async ({ page, visit }) => {
  await visit(workerWith(['geo', 'text', 'german']));
  const answer = await page.evaluate(async () => {
    const schema = 'at: geo @index(geo) . about: string @index(fulltext) @lang .';
    const db = await openDatabase({ name: 'map', schema });
    await db.mutate({ set: { at: { type: 'Point', coordinates: [13.4, 52.5] }, 'about@de': 'Alte Häuser' } });
    return db.query('{ q(func: near(at, [13.4, 52.5], 10)) @filter(alloftext(about@de, "Haus")) { about@de } }');
  });
  expect(answer).toEqual({ q: [{ 'about@de': 'Alte Häuser' }] });
});

test('a worker that gives serve something other than a part fails to open, and says why', async ({
  page,
  visit,
  uncaught,
}) => {
  await visit(`import { serve } from 'pocketgraph/core/worker'; serve({ parts: ['geo'] });`);
  expect(await page.evaluate(() => outcome.catch(({ code, message }) => `${code}: ${message}`))).toMatch(
    /^worker-failed: .*parts\[0\] must be imported from pocketgraph\/parts/,
  );
  uncaught.length = 0;
});
