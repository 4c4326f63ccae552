// The built files under the conditions that sites put them in. Bundlers are tested in test/install.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../../src/client/bridge/protocol.js';
import { expect, test } from '../support/browser.js';
import { servePackage } from '../support/server.mjs';
import { ANSWER } from '../support/tour.mjs';

const TOUR = '/repo/test/support/tour.mjs';
const FIRST_VISIT = { created: true, answer: ANSWER };

function tourIn(page, entry, options = {}) {
  const run = async ([tour, entry, options]) => (await import(tour)).tour((await import(entry)).open, options);
  return page.evaluate(run, [TOUR, entry, options]);
}

test('the package works from another origin', async ({ page }) => {
  const cdn = await servePackage(process.env.POCKETGRAPH_DIST);
  try {
    expect(await tourIn(page, `${cdn.url}/dist/index.js`)).toEqual(FIRST_VISIT);
    expect(await page.evaluate(() => String(Worker))).toContain('[native code]');
  } finally {
    await cdn.close();
  }
});

test('a self-hosted worker works under a strict content policy, with vectors but no WASM', async ({ page }) => {
  const csp = `?csp=${encodeURIComponent("default-src 'none'; script-src 'self'; worker-src 'self'")}`;
  const worker = `/dist/pocketgraph/worker.js${csp}`;
  await page.goto(`/${csp}`);
  expect(await tourIn(page, '/dist/index.js', { worker })).toEqual(FIRST_VISIT);
  const { steps } = await page.evaluate(async (worker) => {
    const db = await pocketgraph.open({ name: 'tour', worker });
    await db.mutate({ set: Array.from({ length: 1200 }, (_, i) => ({ taste: [i % 10, i % 13, i % 11] })) });
    return db.explain('{ q(func: nearest(taste, 1, "[1,0,0]")) { uid } }');
  }, worker);
  expect(steps[0].details).toMatchObject({ kernel: 'js' });
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
});

test('the inline entry works in a service worker, which has no Worker', async ({ page }) => {
  const reply = await page.evaluate(async () => {
    const script = '/bundle/test/browser/pages/inline-service-worker.ts';
    const { installing } = await navigator.serviceWorker.register(script, { type: 'module' });
    const { port1, port2 } = new MessageChannel();
    installing.postMessage(null, [port2]);
    return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
  });
  expect(reply).toEqual(FIRST_VISIT);
  expect(await tourIn(page, 'pocketgraph')).toEqual({ created: false, answer: ANSWER });
});

test('a cold start with no server can use every kind of index', async ({ launchProfile }) => {
  const site = await servePackage(process.env.POCKETGRAPH_DIST);
  const files = ['/', '/page.js', TOUR, '/dist/index.js', '/dist/errors.js', '/dist/pocketgraph/worker.js'];
  const visit = async () => {
    const page = await (await launchProfile()).newPage();
    await page.goto(site.url);
    return page;
  };

  const online = await visit();
  await online.evaluate(
    async (query) => {
      await navigator.serviceWorker.register(`/repo/test/browser/pages/offline-worker.js?${query}`, { scope: '/' });
      await navigator.serviceWorker.ready;
    },
    files.map((file) => `file=${file}`).join('&'),
  );
  await online.context().close();
  await site.close();

  expect(await tourIn(await visit(), 'pocketgraph')).toEqual(FIRST_VISIT);
});

test('a worker file from another release is refused before it touches storage', async ({ page, context }) => {
  const current = readFileSync(join(process.env.POCKETGRAPH_DIST, 'pocketgraph/worker.js'), 'utf8');
  const stale = { contentType: 'text/javascript', body: current.replaceAll(VERSION, '0.0.1') };
  await context.route('**/worker.js', (route) => route.fulfill(stale));
  const error = await page.evaluate(() => pocketgraph.open({ name: 'db' }).catch((e) => [e.code, e.message]));
  expect(error).toEqual(['version-mismatch', expect.stringContaining('worker.js has 0.0.1')]);
  expect(await page.evaluate(() => indexedDB.databases())).toEqual([]);
});
