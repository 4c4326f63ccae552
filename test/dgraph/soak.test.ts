// Writers in Node and in Chromium, behind a proxy that drops replies and repeats requests, while Alpha and Zero are killed.

import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { int, schema, string } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { rolldown } from 'rolldown';
import { expect, test } from 'vitest';
import { findBrowser, installBrowsers } from '../../scripts/browsers.mjs';
import { seeded } from '../support/random.js';
import { Cluster, eventually, hasDgraph } from './cluster.mjs';
import { keepWriting, soakTypes } from './soak-writer.mjs';

const KILLS = Number(process.env.POCKETGRAPH_KILLS ?? 4);
const CALM_MS = 6000;

async function startProxy(target, script) {
  const { chance } = seeded(1);
  const server = createServer(async (request, response) => {
    if (request.url === '/') return response.writeHead(200, { 'content-type': 'text/html' }).end();
    if (request.method === 'GET') return response.writeHead(200, { 'content-type': 'text/javascript' }).end(script);
    const init = { method: 'POST', headers: { 'content-type': request.headers['content-type'] ?? '' } };
    try {
      const body = await text(request);
      const deliver = async () => (await fetch(target + request.url, { ...init, body })).text();
      if (chance(0.04)) await deliver();
      const reply = await deliver();
      return chance(0.03) ? response.destroy() : response.end(reply);
    } catch {
      return response.writeHead(502).end();
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

test.skipIf(!hasDgraph())(
  'no write is doubled, lost or misreported',
  { timeout: 1_800_000 },
  async ({ onTestFinished }) => {
    installBrowsers(['chromium']);
    const cluster = new Cluster();
    onTestFinished(() => cluster.stop());
    const g = schema(soakTypes({ int, string }));
    const db = await connect({ url: (await cluster.start()).url, schema: g });
    const bundle = await rolldown({ input: join(import.meta.dirname, 'soak-page.mjs') });
    const proxy = await startProxy(cluster.url, (await bundle.generate()).output[0].code);
    onTestFinished(proxy.close);
    const browser = await chromium.launch({ executablePath: findBrowser('chromium') });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(proxy.url);
    await page.addScriptTag({ url: '/page.js', type: 'module' });

    const control = { isStopped: false };
    const writers = [keepWriting(connect, g, proxy.url, 'node', control), page.evaluate('write()')];
    for (let kill = 0; kill < KILLS; kill++) {
      await sleep(CALM_MS);
      await cluster.kill(kill % 2 ? 'alpha' : 'zero');
      await cluster.start();
    }
    await sleep(CALM_MS);
    control.isStopped = true;
    await page.evaluate('control.isStopped = true');
    const writes = (await Promise.all(writers)).flat();

    const stored = await eventually(() => db.query(g.Entry.query({ select: { name: true } })));
    const copiesOf = ({ name, size }) => stored.filter((entry) => entry.name === name).length / size;
    const allowed = (outcome) => ({ written: [1], 'outcome-unknown': [0, 1] })[outcome] ?? [0];
    const outcomes = {};
    for (const { name, outcome } of writes)
      outcomes[`${name[0]} ${outcome}`] = (outcomes[`${name[0]} ${outcome}`] ?? 0) + 1;
    console.log(outcomes);
    expect(writes.filter((write) => !allowed(write.outcome).includes(copiesOf(write)))).toEqual([]);
    const counters = await db.query(g.Counter.query({ select: { n: true } }));
    expect(counters).toEqual([{ n: writes.filter((write) => write.size === 2 && copiesOf(write)).length }]);
    expect(Math.min(outcomes['n written'], outcomes['c written'])).toBeGreaterThan(KILLS);
  },
);
