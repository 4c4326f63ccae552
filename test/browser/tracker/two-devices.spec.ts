// These use the development server, since it is what `npm start` runs and has the sync server inside.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createServer } from 'vite';
import { ROOT } from '../../../scripts/shell.mjs';
import { expect, test } from '../../support/browser.js';
import {
  add,
  addBlocker,
  button,
  createIssue,
  expectChecklist,
  field,
  row,
  rows,
  titles,
} from '../../support/tracker.js';

const sync = (page) => page.getByRole('region', { name: 'Sync' });
const online = (page) => page.getByRole('switch', { name: 'Online' });
const problems = (page) => page.getByRole('list', { name: 'Problems' }).getByRole('listitem');
const synced = (page) => expect(sync(page).locator('p')).toHaveText('Synced', { timeout: 90_000 });

async function show(page, title) {
  await row(page, title).click();
  await expect(field(page, 'Title')).toHaveValue(new RegExp(title));
}

test.use({ actionTimeout: 60_000 });

let cacheDir, server;

async function startServer(port = 0) {
  process.env.NODE_ENV = 'development'; // A preview server sets it to production.
  server = await createServer({ root: ROOT, cacheDir, logLevel: 'error', server: { port, watch: null } });
  return (await server.listen()).resolvedUrls.local[0];
}

test.beforeEach(() => void (cacheDir = mkdtempSync(join(tmpdir(), 'pocketgraph-vite-'))));
test.afterEach(async () => {
  await server.close();
  rmSync(cacheDir, { recursive: true });
});

test('two windows go offline, edit, meet again, and outlast the loss of the server', async ({
  page: one,
  uncaught,
}) => {
  test.slow();
  const site = await startServer();
  await one.goto(`${site}tracker.html`);
  await expect(rows(one)).toHaveCount(15, { timeout: 120_000 });
  await synced(one);
  const [two] = await Promise.all([one.waitForEvent('popup'), button(one, 'Open device 2').click()]);
  two.on('pageerror', (error) => uncaught.push(error));

  await test.step('the second device downloads the issues', async () => {
    await expect(rows(two)).toHaveCount(15, { timeout: 120_000 });
  });

  await test.step('offline, each keeps its own edits', async () => {
    // The switch stops pushes and pulls, but not the download of a file.
    await two.route('**/sync', (route) => route.abort());
    for (const page of [one, two]) {
      await online(page).click();
      await show(page, 'one-page checkout');
    }
    await field(one, 'Description').fill('Written on one');
    await add(one, 'Add an item', 'Added on one');
    await show(one, 'Draw the app icon');
    await addBlocker(one, 'Keep tasting notes offline');
    await show(one, 'Sell gift cards');
    await button(one, 'Delete issue').click();

    await field(two, 'Description').fill('Written on two');
    await button(two, 'Move Send a receipt').press('ArrowUp');
    await show(two, 'Keep tasting notes offline');
    await addBlocker(two, 'Draw the app icon');
    await show(two, 'Sell gift cards');
    await field(two, 'Description').pressSequentially('In three sizes', { delay: 20 });
    await createIssue(two, 'Made on two');
    await expect(row(two, 'Made on two').getByLabel('Not synced yet')).toBeVisible();
    await expect(sync(one)).toContainText('Offline, 4 changes to send');
    await expect(row(one, 'Made on two')).toHaveCount(0);
  });

  await test.step('what cannot be merged is shown, also after a reload', async () => {
    await online(one).click();
    await synced(one);
    await show(two, 'one-page checkout');
    await expect(two.locator('.preview .icon')).toBeVisible();
    await two.unroute('**/sync');
    await button(two, 'Go online').click();
    await synced(two);
    // This device had not downloaded the picture before it went offline.
    await expect.poll(() => two.locator('.preview img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
    await two.reload();
    await expect(problems(two)).toHaveText([
      /Overwritten.*one-page checkout · descriptionWritten on one/,
      /Rejected.*wait for each other.*Draw the app icon · blocksKeep tasting notes offline/,
      /Rejected.*deleted.*In three sizes/,
    ]);
    await expect(problems(one)).toHaveCount(0);
  });

  await test.step('both end alike, with the overwritten text put back', async () => {
    await show(one, 'one-page checkout');
    await expect(field(one, 'Description')).toHaveValue('Written on two');
    await button(two, 'Put it back').click();
    await expect(field(one, 'Description')).toHaveValue('Written on one');
    for (const left of [1, 0]) {
      await button(problems(two).last(), 'Dismiss').click();
      await expect(problems(two)).toHaveCount(left);
    }
    await show(two, 'one-page checkout');
    for (const page of [one, two]) {
      await expectChecklist(page, [
        'Sketch the form',
        'Look up addresses by postcode',
        'Send a receipt',
        'Take card payments',
        'Added on one',
      ]);
      await expect(row(page, 'Made on two')).toBeVisible();
      await expect(page.getByLabel('Not synced yet')).toHaveCount(0);
    }
    await expect(titles(two)).toHaveText(await titles(one).allTextContents());
  });

  await test.step('the inspector is there in development', async () => {
    await button(one, 'Inspector').click();
    await one.getByRole('radio', { name: 'Live queries' }).check();
    await expect(one.getByRole('complementary', { name: 'pocketgraph inspector' })).toContainText('Issue');
    await button(one, 'Inspector').click();
  });

  await test.step('a server that has lost its data gets it back from a device', async () => {
    const before = await titles(one).allTextContents();
    await two.close();
    await one.goto('about:blank');
    await server.close();
    rmSync(join(cacheDir, 'tracker'), { recursive: true, force: true });
    await startServer(Number(new URL(site).port));
    await one.goto(`${site}tracker.html`);
    await button(one, 'Send it again').click({ timeout: 90_000 });
    await synced(one);
    await one.goto(`${site}tracker.html?device=3#issue=checkout`);
    await expect.poll(async () => (await titles(one).allTextContents()).sort()).toEqual(before.sort());
    await expect.poll(() => one.locator('.preview img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  });
});
