// Follows docs/tutorial.md with the page's own commands and files, on the packed tarball.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { ROOT } from '../../scripts/shell.mjs';
import { Folder, test } from './app.js';

const TUTORIAL = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
const blocksIn = (text, languages) =>
  [...text.matchAll(/^```(\w+)\n(.*?)^```$/gms)].flatMap(([, language, code]) =>
    languages.includes(language) ? code : [],
  );

/** The files as they stand after the blocks of `text`. */
function filesOf(text) {
  const files = {};
  for (const code of blocksIn(text, ['js', 'html'])) {
    const [, name, continued] = /^(?:\/\/|<!--) ([\w.]+)(, continued)?/.exec(code);
    files[name] = continued ? files[name] + code : code;
  }
  return files;
}

async function add(page, text) {
  await page.getByPlaceholder('A note').fill(text);
  await page.getByRole('button', { name: 'Add' }).click();
  await expect(notes(page).first()).toContainText(text);
}

const notes = (page) => page.locator('ul > li');

test('the tutorial builds an app that searches, and syncs two devices', async ({ app, browser }) => {
  const [install, startApp, startServer] = blocksIn(TUTORIAL, ['sh']).map((commands) => commands.trim());
  const tarball = process.env.POCKETGRAPH_TARBALL;
  app.run(`set -e; ${install.replace(/\/path\/to\/\S+/, tarball)}`);
  const write = (files) =>
    app.write(Object.fromEntries(Object.entries(files).map(([name, code]) => [`notebook/${name}`, code])));
  const open = async (url) => {
    const page = await browser.newPage();
    await page.goto(url);
    await expect(page.getByRole('button', { name: 'Inspector' })).toBeVisible();
    return page;
  };

  write(filesOf(TUTORIAL.split('## 7.')[0]));
  const url = await app.start(`cd notebook && ${startApp}`);
  const first = await open(url);
  await add(first, 'Green tea #shopping');
  await add(first, 'Bread #shopping');
  await first.reload();
  await expect(notes(first)).toHaveText([/^Bread.* × 2$/, /^Green tea.* × 2$/]);
  for (const typed of ['gre', 'grene']) {
    await first.getByPlaceholder('Search').fill(typed);
    await expect(notes(first)).toHaveText([/^Green tea/]);
    await first.getByPlaceholder('Search').clear();
    await expect(notes(first)).toHaveCount(2);
  }

  const terminal = new Folder();
  try {
    // The port in the tutorial may be taken on this machine.
    const { port } = new URL(await terminal.start(`cd ${app.path}/notebook && ${startServer}`));
    const reloaded = first.waitForEvent('load');
    write({ 'db.js': filesOf(TUTORIAL)['db.js'].replace('4100', port) });
    await reloaded;
    const second = await open(url);
    await expect(notes(second)).toHaveCount(2);
    await add(second, 'Jam');
    await expect(notes(first).first()).toHaveText('Jam');

    await second.getByRole('button', { name: 'Inspector' }).click();
    await second.getByRole('radio', { name: 'Outbox' }).check();
    await second.getByRole('button', { name: 'Pause' }).click();
    await expect(second.getByRole('status')).toHaveText('paused');
    await add(first, 'Paris #trips');
    await add(second, 'Rome #trips');
    await expect(second.getByRole('table', { name: 'Outbox' })).toContainText('Rome');
    await second.getByRole('button', { name: 'Resume' }).click();
    for (const page of [first, second]) {
      await expect(notes(page)).toHaveText([/^Rome.* × 2$/, /^Paris.* × 2$/, 'Jam', /^Bread/, /^Green tea/]);
    }
  } finally {
    await terminal.remove();
  }

  app.run('cd notebook && npx --no vite build && npm install typescript');
  const assets = join(app.path, 'notebook/dist/assets');
  const holdsInspector = (file) => readFileSync(join(assets, file), 'utf8').includes('pocketgraph-inspector');
  expect(readdirSync(assets).filter(holdsInspector)).toEqual([]);
  app.run(
    'cd notebook && npx --no -- tsc --noEmit --strict --checkJs --module preserve --types vite/client --skipLibCheck main.js',
  );
});
