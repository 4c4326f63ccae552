// The demo as it is built for the web, and as `npm start` serves it.

import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createServer } from 'vite';
import { ROOT } from '../../scripts/shell.mjs';
import {
  answer,
  button,
  choose,
  drop,
  editor,
  example,
  expect,
  go,
  names,
  results,
  runText,
  selected,
  test,
} from '../support/demo.js';

const MARKUP = '<img src=x onerror="window.ran=1">';

test.use({ firstVisit: true });

test('the data file is at most 3 MB', () => {
  expect(statSync(join(ROOT, 'demo/data/atlas.rdf.gz')).size).toBeLessThan(3_000_000);
});

test('the atlas answers by words, place, links and meaning', async ({ page, site }) => {
  await page.goto(site);
  await expect(page.getByRole('progressbar', { name: 'Loading Atlas' })).toBeVisible();

  await test.step('search as you type', async () => {
    await page.getByRole('searchbox').pressSequentially('lisb');
    await expect(names(page).first()).toHaveText('Lisbon');
    await expect(results(page).locator('mark').first()).toContainText('Lisb');
    await page.getByRole('searchbox').fill('Florense');
    await expect(results(page)).toContainText('Close spellings');
    await results(page)
      .getByRole('link', { name: /^Florence Tuscany/ })
      .click();
    await expect(selected(page)).toHaveText('Florence');
  });

  await test.step('radius and nearest', async () => {
    await go(page, 'Nearby');
    await expect(names(page).first()).toHaveText('Florence');
    await page.getByRole('slider', { name: 'Radius' }).fill('2');
    await expect(names(page)).toHaveText(['Florence', 'Pisa', 'Bologna', 'San Marino']);
    await choose(page, 'Nearest');
    await expect(names(page)).toHaveCount(10);
    await expect(results(page).getByRole('link').first()).toContainText(/Florence.*0 m/);
    await page.getByRole('application').click({ position: { x: 20, y: 20 } });
    await expect(names(page).first()).not.toHaveText('Florence');
  });

  await test.step('the graph expands on a click', async () => {
    await go(page, 'Graph');
    await expect(button(page, 'Italy')).toHaveAttribute('aria-expanded', 'false');
    await expect(button(page, 'Europe')).toHaveCount(0);
    await button(page, 'Italy').locator('circle').last().click();
    await expect(button(page, 'Europe')).toBeVisible();
    await expect(selected(page)).toHaveText('Italy');
  });

  await test.step('similar to this', async () => {
    await page.getByRole('link', { name: 'Similar to this' }).click();
    await button(page, 'Oxford').click();
    await expect(names(page).first()).toHaveText('Cambridge');
    await expect(names(page)).toHaveCount(12);
  });

  await test.step('all four in one query, which the console runs too', async () => {
    await go(page, 'Combine');
    await button(page, 'College towns').click();
    await expect(names(page).filter({ hasText: 'Princeton' })).toHaveCount(1);
    await expect(names(page).filter({ hasText: /Berkeley|Toronto/ })).toHaveCount(0);
    const behind = page.getByRole('region', { name: 'The query behind this view' });
    await expect(behind).toContainText(/\d ms.*g\.Place\.query/s);
    await choose(page, 'DQL');
    await expect(behind).toContainText('fuse(');
    const best = await names(page).first().innerText();
    await button(page, 'Open in console').click();
    await choose(page, 'Table');
    await expect(answer(page).getByRole('row').nth(1)).toContainText(best);
  });
});

test('the console runs, explains, converts and marks errors', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/console`);
  await expect(editor(page).locator('.tok-string').first()).toHaveText('"national capital"');
  await choose(page, 'Graph');
  await expect(answer(page).getByRole('img', { name: 'Lima' })).toBeVisible();
  await choose(page, 'Table');
  const expected = {
    'Ranked text search': 'Mauna Loa',
    'Towns inside a border': 'Lisbon',
    'Similar vectors': 'Negev',
    'All the way up': 'North America',
    'The commonest kinds': 'river',
    'The schema': 'float32vector',
  };
  for (const [name, found] of Object.entries(expected)) {
    await example(page, name);
    await expect(answer(page)).toContainText(found);
  }

  await example(page, 'Write a note');
  await button(page, 'Run').click();
  await runText(page, '{ q(func: prefix(Place.note, "boo")) { Place.name } }');
  await expect(answer(page).getByRole('cell')).toHaveText(['Venice']);
  await button(page, 'Explain').click();
  await expect(page.getByRole('table', { name: 'Steps' })).toContainText(/prefix.*word/);

  await choose(page, 'Tree');
  await expect(editor(page)).toContainText('"kind": "query"');
  await runText(page, (await editor(page).innerText()).replace('"boo"', '"zzz"'));
  await expect(answer(page)).toContainText('0 rows');
  await choose(page, 'DQL');
  await expect(editor(page)).toContainText('prefix(Place.note, "zzz")');

  await runText(page, '{\n  q(func: has(Place.name), frist: 3) { uid }\n}');
  await expect(page.locator('.cm-lintRange-error')).toHaveText('frist');
  await expect(page.getByRole('alert')).toContainText('frist');
});

test('an edit shows in a second tab, as text, and both survive going offline', async ({ page, openTab, site }) => {
  // Both tabs find the database empty.
  const other = await openTab();
  await Promise.all([page.goto(site), other.goto(site)]);
  await other.getByRole('searchbox').fill('onerror');
  await page.getByLabel('Your note').pressSequentially(MARKUP);
  await expect(other.getByLabel('Your note')).toHaveValue(MARKUP);
  await expect(names(other)).toHaveText(['Venice']);
  await expect(results(other)).toContainText('img src=x onerror="window.ran=1');
  await expect(other.locator('main img')).toHaveCount(0);

  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await page.context().setOffline(true);
  await page.reload();
  await expect(page.getByLabel('Your note')).toHaveValue(MARKUP);
  await expect(page.locator('.land').first()).toBeAttached();
  await go(page, 'Combine');
  await expect(names(page)).toContainText(['Venice']);
  await go(page, 'Console');
  await expect(answer(page)).toContainText('South America');
});

test('it can be installed', async ({ launchProfile, site }) => {
  const context = await launchProfile();
  const page = await context.newPage();
  await page.goto(`${site}#/yours/data`);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const devtools = await context.newCDPSession(page);
  expect(await devtools.send('Page.getInstallabilityErrors')).toEqual({ installabilityErrors: [] });
  expect((await devtools.send('Page.getAppManifest')).manifest.startUrl).toBe(site);
});

test('a dropped file is imported, shown as text, backed up and restored', async ({ page, site }) => {
  await page.goto(`${site}#/yours/console`);
  await expect(editor(page)).toBeVisible();
  await drop(page, 'broken.json', '{"name": ');
  await expect(page.getByRole('alert')).toContainText('Nothing of broken.json was imported');
  await drop(page, 'pets.csv', `name,legs\nRex,4\n"${MARKUP.replaceAll('"', '""')}",2`);
  await expect(page.getByText('Imported pets.csv: 4 facts, 2 new nodes.')).toBeVisible();
  await expect(page.getByRole('row', { name: /legs/ })).toContainText('int');

  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download a backup').click()]);
  page.once('dialog', (dialog) => dialog.accept());
  await button(page, 'Dismiss').click();
  await button(page, 'Reset').click();
  await expect(page.getByText('There is nothing here yet')).toBeVisible();
  const backup = { name: download.suggestedFilename(), mimeType: '', buffer: readFileSync(await download.path()) };
  await page.getByLabel('Drop a file anywhere').setInputFiles(backup);
  await expect(page.getByText('Imported yours.backup')).toBeVisible();

  await go(page, 'Console');
  await choose(page, 'Table');
  await expect(answer(page).getByRole('cell')).toHaveText([/0x/, '4', 'Rex', /0x/, '2', MARKUP]);
  await choose(page, 'Graph');
  await expect(answer(page).getByRole('img', { name: MARKUP })).toBeVisible();
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
});

test('it works by keyboard, at a phone’s width, in light and dark', async ({ page, site }) => {
  const tabTo = async (target) => {
    for (let presses = 0; presses < 80; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await page.keyboard.press('Tab');
    }
    throw new Error('The Tab key never got there.');
  };
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(site);
  await tabTo(page.getByRole('searchbox'));
  await page.keyboard.type('kyoto');
  await expect(names(page).first()).toHaveText('Kyoto');
  await page.keyboard.press('Enter');
  await expect(selected(page)).toHaveText('Kyoto');
  await tabTo(page.getByRole('link', { name: 'Links' }));
  await page.keyboard.press('Enter');
  await tabTo(button(page, 'Asia'));
  await page.keyboard.press('Enter');
  await expect(selected(page)).toHaveText('Asia');

  await go(page, 'Nearby');
  await expect(results(page).getByRole('heading')).toContainText('around');
  const around = await results(page).getByRole('heading').innerText();
  await tabTo(page.getByRole('application'));
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('Enter');
  await expect(results(page).getByRole('heading')).not.toContainText(around.split(', ')[1]);

  for (const view of ['Search', 'Nearby', 'Graph', 'Similar', 'Combine', 'Data', 'Console']) {
    await go(page, view);
    await expect(page.locator('main :is(.time, td)').first()).toBeVisible();
    expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
  }

  const body = page.locator('body');
  await expect(body).toHaveCSS('background-color', 'rgb(246, 244, 239)');
  await page.emulateMedia({ colorScheme: 'dark' });
  await expect(body).toHaveCSS('background-color', 'rgb(14, 18, 25)');
  await button(page, 'Switch between light and dark').click();
  await expect(body).toHaveCSS('background-color', 'rgb(246, 244, 239)');
});

test('the development server has the atlas, and the whole of WordNet with a progress bar', async ({ page }) => {
  const cacheDir = mkdtempSync(join(tmpdir(), 'pocketgraph-vite-'));
  process.env.NODE_ENV = 'development'; // The preview server has set it to production.
  const server = await createServer({ root: ROOT, cacheDir, logLevel: 'error', server: { port: 0, watch: null } });
  try {
    await page.goto((await server.listen()).resolvedUrls.local[0]);
    await expect(names(page).first()).toHaveText('Shanghai', { timeout: 120_000 });
    await page.getByLabel('Data set').selectOption('WordNet');
    const progress = page.getByRole('progressbar', { name: 'Loading WordNet' });
    await expect.poll(() => progress.evaluate((bar) => bar.value), { intervals: [100] }).toBeGreaterThan(0);
    await expect(answer(page)).toContainText('grapheme', { timeout: 120_000 });
    await choose(page, 'Table');
    const expected = {
      'Count every animal': '3998',
      'From dog to entity': 'carnivore',
      'From violin to submarine': 'musical instrument',
      'Find a word by its meaning': 'agoraphobia',
    };
    for (const [name, found] of Object.entries(expected)) {
      await example(page, name);
      await expect(answer(page)).toContainText(found);
    }
    await runText(page, '{ all(func: has(gloss)) { count(uid) } }');
    await expect(answer(page).getByRole('cell')).toHaveText(['117791']);
  } finally {
    await server.close();
    rmSync(cacheDir, { recursive: true });
  }
});
