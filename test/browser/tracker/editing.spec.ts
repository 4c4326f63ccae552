import { readFileSync } from 'node:fs';
import {
  add,
  addBlocker,
  button,
  createIssue,
  expect,
  expectChecklist,
  field,
  listLink,
  panel,
  row,
  rows,
  tabs,
  test,
  titles,
} from '../../support/tracker.js';

const MARKUP = '<img src=x onerror="window.ran=1">';
const STEPS = ['Sketch the form', 'Look up addresses by postcode', 'Take card payments', 'Send a receipt'];

test('an issue is made in a new project, edited, labelled, and kept over a reload', async ({ page, tracker }) => {
  await page.goto(tracker);
  await add(page, 'Add a project', 'Garden');
  await expect(field(page, 'Project name')).toHaveValue('Garden');
  await expect(page.getByText('There are no issues here.')).toBeVisible();

  await createIssue(page, MARKUP);
  await field(page, 'Title').press('End');
  await page.keyboard.type(' and more words', { delay: 20 });
  await field(page, 'Description').fill('Two\nlines');
  await page.getByRole('radio', { name: 'Doing' }).check();
  await add(page, 'Add a label', 'bug');
  await add(page, 'Add a label', ' outdoors ');
  await expect(listLink(page, 'outdoors')).toHaveText('outdoors 1');
  await expect(tabs(page)).toHaveText(['All 1', 'To do 0', 'Doing 1', 'Done 0']);

  await field(page, 'Title').fill(' ');
  await expect(page.getByRole('alert')).toHaveText('Not saved. It cannot be empty.');
  await page.reload();
  await expect(titles(page)).toHaveText([`${MARKUP} and more words`]);
  await expect(field(page, 'Description')).toHaveValue('Two\nlines');
  await button(page, 'Remove label bug').click();
  await expect(rows(page).locator('.chip')).toHaveText(['outdoors']);
  await panel(page).getByLabel('Project').selectOption('Warehouse');
  await expect(rows(page)).toHaveCount(0);
  await listLink(page, 'outdoors').click();
  await expect(rows(page)).toContainText(['Warehouse']);
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
});

test('search follows each key, forgives a typo, and combines with the filters', async ({ page, tracker }) => {
  await page.goto(tracker);
  await page.getByRole('searchbox').pressSequentially('brewnig ti');
  await expect(rows(page).locator('strong mark')).toHaveText(['brewing', 'timer']);
  await page.getByRole('searchbox').fill('courier');
  await expect(titles(page)).toHaveText(['Agree on shipping rates']);
  await expect(rows(page).locator('mark')).toHaveText(['couriers']);
  await expect(tabs(page)).toHaveText(['All 1', 'To do 0', 'Doing 1', 'Done 0']);
  await listLink(page, 'Web shop').click();
  await expect(page.getByText('No issue here matches “courier”.')).toBeVisible();
  await page.getByRole('searchbox').fill('');
  await tabs(page).filter({ hasText: 'Done' }).click();
  await expect(titles(page)).toHaveText(['Choose a payment provider', 'Photograph the new teapots']);
});

test('a checklist is reordered by dragging and by keys, and each move can be undone', async ({ page, tracker }) => {
  const [a, b, c, d] = STEPS;
  await page.goto(`${tracker}#issue=checkout`);
  await expectChecklist(page, STEPS);
  await button(page, `Move ${d}`).dragTo(button(page, `Move ${a}`), { targetPosition: { x: 9, y: 2 } });
  await expectChecklist(page, [d, a, b, c]);
  await button(page, `Move ${a}`).press('ArrowDown');
  await expectChecklist(page, [d, b, a, c]);
  await page.keyboard.press('ArrowDown');
  await expectChecklist(page, [d, b, c, a]);
  await add(page, 'Add an item', 'Celebrate');
  await page.getByRole('checkbox', { name: 'Celebrate' }).check();
  await expect(row(page, 'checkout')).toContainText('3/5');
  await button(page, `Delete ${b}`).click();
  await expectChecklist(page, [d, c, a, 'Celebrate']);

  while (await button(page.getByRole('main'), 'Undo').isEnabled()) await page.keyboard.press('ControlOrMeta+z');
  await expectChecklist(page, STEPS);
  await page.keyboard.press('ControlOrMeta+Shift+z');
  await expectChecklist(page, [d, a, b, c]);
});

test('the picture shows what blocks what, and a cycle is refused', async ({ page, tracker }) => {
  const card = (name) => page.getByRole('figure').getByRole('link', { name });
  const topOf = async (name) => (await card(name).boundingBox()).y;
  await page.goto(`${tracker}#issue=checkout`);
  await expect(card('')).toHaveCount(7);
  expect(await topOf('shipping rates')).toBeLessThan(await topOf('checkout'));
  expect(await topOf('checkout')).toBeLessThan(await topOf('gift cards'));

  await addBlocker(page, 'Open the shop');
  await expect(page.getByRole('alert')).toHaveText('Those issues would wait for each other for ever.');
  await addBlocker(page, 'Draw the app icon');
  await expect(card('')).toHaveCount(8);

  await expect(row(page, 'checkout')).toContainText('Blocked');
  await card('shipping rates').click();
  await expect(field(page, 'Title')).toHaveValue('Agree on shipping rates');
  await page.getByRole('radio', { name: 'Done' }).check();
  await expect(row(page, 'checkout')).not.toContainText('Blocked');
  await button(page, 'Remove blocker Calibrate the packing scales').click();
  await expect(card('')).toHaveCount(7);
});

test('undo brings back a deleted project, with its checklists, files and blockers', async ({ page, tracker }) => {
  const buffer = Buffer.from(Array.from({ length: 300_000 }, (_, i) => i % 251));
  await page.goto(`${tracker}#project=web-shop&issue=checkout`);
  await page.getByLabel('Attach files').setInputFiles({ name: 'prices.bin', mimeType: '', buffer });
  await expect(button(page, 'prices.bin 300 kB')).toBeVisible();
  await button(page, 'Delete sketch.svg').click();
  await expect(panel(page).locator('img')).toHaveCount(0);

  await button(page, 'Delete project').click();
  await expect(rows(page)).toHaveCount(8);
  await page.goBack();
  await expect(panel(page)).toContainText('This issue was deleted');
  await button(page.locator('.toast'), 'Undo').click();
  await expect(rows(page)).toHaveCount(7);
  await expectChecklist(page, STEPS);
  await expect(page.getByRole('figure').getByRole('link')).toHaveCount(7);
  await button(page, 'Undo').click();
  await expect(panel(page).locator('img')).toHaveJSProperty('complete', true);

  await page.reload();
  await expect
    .poll(() =>
      panel(page)
        .locator('img')
        .evaluate((image) => image.naturalWidth),
    )
    .toBeGreaterThan(0);
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'prices.bin 300 kB').click()]);
  expect(download.suggestedFilename()).toBe('prices.bin');
  expect(readFileSync(await download.path()).equals(buffer)).toBe(true);
});

test('another tab follows live, and undo never takes back its edit', async ({ page, openTab, tracker }) => {
  const other = await openTab();
  await Promise.all([page, other].map((tab) => tab.goto(`${tracker}#issue=icon`)));
  await field(page, 'Title').fill('Mine');
  await expect(titles(other).first()).toHaveText('Mine');
  await field(other, 'Title').fill('Theirs');
  await expect(field(page, 'Title')).toHaveValue('Theirs');
  await button(page, 'Undo').click();
  await expect(page.getByRole('alert')).toContainText('changed elsewhere');
  await expect(titles(page).first()).toHaveText('Theirs');
  await expect(rows(page)).toHaveCount(15);
});
