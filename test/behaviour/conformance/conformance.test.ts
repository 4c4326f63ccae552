import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import * as dql from 'pocketgraph/dql';
import { open } from 'pocketgraph';
import { conformanceAdapter, KNOWN_DIFFERENCES, PASS_MARK, passRate, surprises } from '../../support/conformance.mjs';

const shared = process.env.POCKETGRAPH_SHARED;
const load = (file) => import(/* @vite-ignore */ pathToFileURL(join(shared, 'conformance', file)).href);
const suites = shared ? await (await load('load.mjs')).loadSuites() : [];

if (!shared) test.skip('the conformance cases need POCKETGRAPH_SHARED, the folder that holds them', () => {});

describe.skipIf(!shared)('conformance', () => {
  const adapter = conformanceAdapter(() => open({ name: crypto.randomUUID(), storage: 'memory' }), dql);
  const outcomes = new Map();
  const outcomeOf = async (suite) => {
    if (!outcomes.has(suite)) outcomes.set(suite, await (await load('run.mjs')).runSuite(suite, adapter));
    return outcomes.get(suite);
  };

  test.each(suites)('$name fails exactly the listed cases', async (suite) => {
    expect(surprises(await outcomeOf(suite))).toEqual([]);
  });

  test('every listed case exists, and the pass mark is met', async () => {
    const ids = suites.flatMap(({ cases }) => cases.map(({ id }) => id));
    expect(ids).toEqual(expect.arrayContaining(Object.keys(KNOWN_DIFFERENCES)));
    const all = [];
    for (const suite of suites) all.push(await outcomeOf(suite));
    expect(passRate(all)).toBeGreaterThanOrEqual(PASS_MARK);
  });
});
