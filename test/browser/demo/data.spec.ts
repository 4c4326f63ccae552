import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { answer, button, choose, drop, editor, expect, go, runText, test } from '../../support/demo.js';

const dialog = (page) => page.getByRole('dialog');
const pick = (page, name) => dialog(page).getByRole('button', { name }).click();
const figure = (page, name) => page.locator('dl > div', { has: page.getByText(name, { exact: true }) }).locator('dd');
const cells = (page, table, row) =>
  page.getByRole('table', { name: table }).getByRole('row', { name: row }).locator('td');

async function backUp(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download a backup').click()]);
  return { name: download.suggestedFilename(), mimeType: '', buffer: readFileSync(await download.path()) };
}

async function restore(page, file) {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Restore').click()]);
  await chooser.setFiles(file);
}

async function expectRows(page, predicates, values) {
  await button(page, 'Dismiss').click();
  await go(page, 'Console');
  await runText(page, `{ q(func: has(${predicates[0]})) { ${predicates.join(' ')} } }`);
  await choose(page, 'Table');
  await expect(answer(page).getByRole('cell')).toHaveText(values);
}

test('a backup of Atlas brings its note back to Atlas after a reset', async ({ page, site }) => {
  await page.goto(site);
  await page.getByLabel('Your note').fill('Bring boots.');
  await go(page, 'Data');
  await expect(cells(page, 'Predicates', 'Place.note').nth(1)).toHaveText('1');
  const facts = await figure(page, 'Facts').innerText();
  const backup = await backUp(page);
  page.once('dialog', (confirmation) => confirmation.accept());
  await Promise.all([page.waitForEvent('load'), button(page, 'Reset').click()]);
  await expect(cells(page, 'Predicates', 'Place.note').nth(1)).toHaveText('0');

  await restore(page, backup);
  await expect(dialog(page)).toContainText('Restore atlas.backup into Atlas?');
  await pick(page, /^Replace/);
  await expect(page.getByText(`Restored atlas.backup: ${facts} facts came back.`)).toBeVisible();
  await go(page, 'Search');
  await expect(page.getByLabel('Your note')).toHaveValue('Bring boots.');
});

test('a backup of Your data does not replace Atlas', async ({ page, site }) => {
  await page.goto(`${site}#/yours/data`);
  await drop(page, 'pets.csv', 'name,legs\nRex,4');
  await button(page, 'Dismiss').click();
  const backup = await backUp(page);
  await page.goto(`${site}#/atlas/data`);
  await restore(page, backup);
  await expect(dialog(page)).toContainText(/into Your data\?.*not a backup of Atlas/);
});

test.describe('in Your data', () => {
  test.use({ firstVisit: true });
  test.beforeEach(async ({ page, site }) => {
    await page.goto(`${site}#/yours/data`);
    await expect(page.getByText('There is nothing here yet')).toBeVisible();
  });

  test('a backup asks whether to add or replace, however it arrives', async ({ page }) => {
    await drop(page, 'pets.csv', 'name,legs\nRex,4\nTom,4');
    await button(page, 'Dismiss').click();
    const backup = await backUp(page);

    await page.getByLabel('Drop a file anywhere').setInputFiles(backup);
    await expect(dialog(page)).toContainText('Your data has 2 nodes and 4 facts now.');
    await page.keyboard.press('Escape');
    await expect(page.getByText('Cancelled. Nothing of yours.backup was imported.')).toBeVisible();
    await drop(page, 'zipped', gzipSync(backup.buffer));
    await pick(page, /^Add/);
    await expect(page.getByText('4 facts came back. Your data now has 4 nodes and 8 facts.')).toBeVisible();
    await button(page, 'Dismiss').click();

    await restore(page, { ...backup, buffer: backup.buffer.subarray(0, -20) });
    await pick(page, /^Replace/);
    await expect(page.getByRole('alert')).toContainText('cut short');
    await button(page, 'Dismiss').click();
    await restore(page, { ...backup, buffer: Buffer.from('name\nRex') });
    await expect(page.getByRole('alert')).toContainText('not a backup');
    await expect(figure(page, 'Nodes')).toHaveText('4');
    await button(page, 'Dismiss').click();
    await restore(page, backup);
    await pick(page, /^Replace/);
    await expect(figure(page, 'Nodes')).toHaveText('2');
  });

  test('a table that can be read in several ways asks, with previews', async ({ page }) => {
    await drop(page, 'staff.csv', 'salary,hired,born\n"52,000",2/1/2024,25.04.90');
    await pick(page, '52,000 → 52000');
    await pick(page, '2/1/2024 → 1 February 2024');
    await pick(page, /1900 to 1999.*25 April 1990/);
    await expectRows(page, ['salary', 'hired', 'born'], ['52000', /^2024-02-01/, /^1990-04-25/]);
  });

  test('a doubtful column can stay text, and an encoding is chosen by how it reads', async ({ page }) => {
    const moscow = [0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0];
    await drop(page, 'towns.csv', [...Buffer.from('seen,town\n4/25/90,'), ...moscow]);
    await pick(page, /windows-1251.*Москва/);
    await pick(page, 'Keep it as text');
    await expectRows(page, ['town', 'seen'], ['Москва', '4/25/90']);
  });

  test('nodes and facts are counted while they are in the log, and afterwards', async ({ page }) => {
    await go(page, 'Console');
    const people = ['a', 'b', 'c'].map((name) => `_:${name} <name> "${name}" .\n_:${name} <dgraph.type> "Person" .`);
    await runText(page, `{ set {\n${people.join('\n')}\n} }`);
    await expect(answer(page)).toContainText('0x3');
    await go(page, 'Data');
    await page.reload();
    await expect(cells(page, 'Types', 'Person').nth(1)).toHaveText('3');
    await expect(cells(page, 'Predicates', 'name').nth(1)).toHaveText('3');
    await expect(page.getByRole('cell', { name: '0 B', exact: true })).toHaveCount(0);
    await button(page, 'Compact').click();
    await expect(cells(page, 'Predicates', 'name')).toHaveText(['name', '3', /./, '', /\d B/]);
    await expect(figure(page, 'Facts')).toHaveText('6');
  });

  test('the theme outlasts a reload', async ({ page }) => {
    await button(page, 'Switch between light and dark').click();
    await page.reload();
    await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark');
  });

  test('the options that an import advises can be given, and hold for one import', async ({ page }) => {
    await drop(page, 'pets.csv', 'Pets,2024\nname,legs\nRex,4\nTom,4,good');
    await expect(page.getByRole('alert')).toContainText('give the option headerLine or delimiter');

    await page.getByText('Options for the next import').click();
    await page.getByLabel('headerLine').fill('2');
    await page.getByLabel('delimiter').selectOption('Semicolon');
    await page.getByLabel('key').fill('name');
    await drop(page, 'pets.csv', 'Pets;2024\nname;food\nRex;meat\nRex;fish, dry, tinned');
    await expect(page.getByText(/^Imported pets.csv: .* 1 new node/)).toBeVisible();
    await expect(page.getByLabel('headerLine')).toHaveValue('');
    await expectRows(page, ['name', 'food'], ['Rex', 'fish, dry, tinned']);
  });

  test('nothing false is said of a schema file, of a mutation in JSON or of whose the data is', async ({ page }) => {
    await drop(page, 'pets.schema', 'legs: int .');
    await expect(page.getByText('Imported pets.schema: a schema.')).toBeVisible();
    await expect(page.getByText('Princeton')).toHaveCount(0);
    await go(page, 'Console');
    await runText(page, '{ "set": [{ "legs": 4 }] }');
    await expect(page.getByRole('alert')).toContainText('takes mutations as N-Quads');
  });

  test('a tab says when it waits for another to load a data set', async ({ page, openTab, site }) => {
    const loading = await openTab();
    await loading.goto(`${site}#/yours/data`);
    await loading.evaluate(
      () => new Promise((held) => navigator.locks.request('fill-wordnet', () => new Promise(() => held(true)))),
    );
    await page.getByLabel('Data set').selectOption('WordNet');
    await expect(page.getByText('Another tab is loading WordNet')).toBeVisible();
    await loading.close();
    await expect(page.getByText('Another tab')).toHaveCount(0);
    await expect(page.getByRole('progressbar', { name: 'Loading WordNet' })).toBeVisible();
  });
});

test('changing the data set keeps the view', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/data`);
  await page.getByLabel('Data set').selectOption('Your data');
  await expect(page.getByRole('heading', { name: 'Your data, as it is stored' })).toBeVisible();
  await go(page, 'Console');
  await page.getByLabel('Data set').selectOption('Atlas');
  await expect(editor(page)).toContainText('South America');
});
