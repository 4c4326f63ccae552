import { button, expect, field, listLink, rows, tabs, test, titles } from '../../support/tracker.js';

test('with 100,000 issues the list grows as it is scrolled, stays live, and is searched', async ({ page, tracker }) => {
  await page.goto(tracker);
  await button(page, 'Add 100,000 issues').click();
  await expect(listLink(page, 'Backlog')).toHaveText('Backlog 100,000', { timeout: 150_000 });
  await expect(tabs(page).first()).toHaveText('All 100,015');
  await expect(button(page, 'Undo')).toBeDisabled();

  await listLink(page, 'Backlog').click();
  await expect(tabs(page).first()).toHaveText('All 100,000');
  for (const count of [40, 80, 120]) {
    await expect(rows(page)).toHaveCount(count);
    await rows(page).last().scrollIntoViewIfNeeded();
  }
  await expect(rows(page)).toHaveCount(160);
  const links = () => rows(page).evaluateAll((all) => all.map(({ href }) => href));
  const before = await links();
  await rows(page).nth(110).click();
  await field(page, 'Title').fill('A needle');
  await expect(titles(page).first()).toHaveText('A needle');
  expect(await links()).toEqual([before[110], ...before.toSpliced(110, 1)]);

  await page.getByRole('searchbox').fill('neelde');
  await expect(titles(page)).toHaveText(['A needle']);
  await page.getByRole('searchbox').fill('kyoto match');
  await expect(rows(page).first().locator('mark')).toHaveText(['matcha', 'Kyoto']);
});
