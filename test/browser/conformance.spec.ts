import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from '../support/browser.js';
import { PASS_MARK, passRate, surprises } from '../support/conformance.mjs';

const shared = process.env.POCKETGRAPH_SHARED;

async function runInPage(name) {
  const { runSuite, withFiles } = await import('/shared/conformance/run.mjs');
  const { conformanceAdapter } = await import('/repo/test/support/conformance.mjs');
  const get = (path) => fetch(`/shared/conformance/${path}`).then((response) => response.text());
  const suite = await withFiles(JSON.parse(await get(`suites/${name}.json`)), (file) => get(`fixtures/${file}`));
  const openEmpty = () => pocketgraph.open({ name: crypto.randomUUID() });
  return runSuite(suite, conformanceAdapter(openEmpty, await import('pocketgraph/dql')));
}

test('through the worker, on IndexedDB, the conformance suites fail only the listed cases', async ({ page }) => {
  test.skip(!shared, 'the conformance cases need POCKETGRAPH_SHARED, the folder that holds them');
  test.slow();
  const outcomes = [];
  for (const file of readdirSync(join(shared, 'conformance/suites'))) {
    outcomes.push(await test.step(file, () => page.evaluate(runInPage, basename(file, '.json'))));
  }
  expect(outcomes.flatMap(surprises)).toEqual([]);
  expect(passRate(outcomes)).toBeGreaterThanOrEqual(PASS_MARK);
});
