// Playwright's `test` for the demo as it is built for the web. A run builds it once, unless POCKETGRAPH_DEMO names a
// build to test instead. Each test has storage of its own, which starts as a copy of an imported atlas.

import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContextOptions } from '@playwright/test';
import { preview } from 'vite';
import { ROOT, run } from '../../scripts/shell.mjs';
import { expect, test as base } from './browser.js';

export { expect };

export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

interface Fixtures {
  /** Set this with `test.use` to start with empty storage, and to let the service worker install. */
  firstVisit: boolean;
}

interface WorkerFixtures {
  /** The demo's address. */
  site: string;
  storedAtlas: BrowserContextOptions['storageState'];
}

/** The first worker to ask builds the demo into the run's folder, and the others wait: Vite allows one build at a time. */
async function buildOnce(runFolder: string): Promise<string> {
  const [built, outDir] = [join(runFolder, 'demo'), join(runFolder, 'demo-unfinished')];
  const isFirst = mkdirSync(join(runFolder, 'demo-started'), { recursive: true }) !== undefined;
  if (isFirst) {
    run('vite', ['build', '--outDir', outDir, '--logLevel', 'error'], { env: { NODE_ENV: 'production' } });
    renameSync(outDir, built);
  }
  await expect.poll(() => existsSync(built), { timeout: 120_000 }).toBe(true);
  return built;
}

export const test = base.extend<Fixtures, WorkerFixtures>({
  site: [
    async ({}, use, { project }) => {
      const outDir = process.env.POCKETGRAPH_DEMO ?? (await buildOnce(project.outputDir));
      const server = await preview({ root: ROOT, base: '/demo/', build: { outDir }, preview: { port: 0 } });
      await use(server.resolvedUrls.local[0]);
      await server.close();
    },
    { scope: 'worker', timeout: 180_000 },
  ],

  storedAtlas: [
    async ({ browser, site }, use) => {
      const context = await browser.newContext({ serviceWorkers: 'block' });
      const page = await context.newPage();
      await page.goto(`${site}#/atlas/data`);
      await page.getByText('Place.name').first().waitFor({ timeout: 120_000 });
      const state = await context.storageState({ indexedDB: true });
      await context.close();
      await use(state);
    },
    { scope: 'worker', timeout: 180_000 },
  ],

  firstVisit: [false, { option: true }],
  storageState: ({ firstVisit, storedAtlas }, use) => use(firstVisit ? undefined : storedAtlas),
  serviceWorkers: ({ firstVisit }, use) => use(firstVisit ? 'allow' : 'block'),
  contextOptions: { reducedMotion: 'reduce' },
  actionTimeout: 60_000,
});

export const go = (page, view) => page.getByRole('navigation').getByRole('link', { name: view }).click();
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const choose = (page, name) => page.getByRole('radio', { name, exact: true }).check();
export const results = (page) => page.getByRole('region', { name: 'Results' });
export const names = (page) => results(page).locator('strong');
export const selected = (page) => page.getByRole('article').getByRole('heading');
export const editor = (page) => page.getByRole('textbox', { name: 'Query' });
export const answer = (page) => page.getByRole('region', { name: 'Answer' });
export const example = (page, name) => page.getByLabel('Examples').selectOption(name);

export async function runText(page, text) {
  await editor(page).press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
  await page.keyboard.press('ControlOrMeta+Enter');
}

export async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], name));
      return transfer;
    },
    [name, Buffer.from(bytes).toString('base64')],
  );
  await page.dispatchEvent('header', 'drop', { dataTransfer });
}
