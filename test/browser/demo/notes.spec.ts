import { expect, go, results, test } from '../../support/demo.js';

test('a long note wraps, and its match shows in the results', async ({ page, site }) => {
  await page.goto(site);
  const note = page.getByLabel('Your note');
  await note.fill(`${'WE WALKED A LONG WAY ROUND, '.repeat(12)}to the zebra`);
  expect(
    await note.evaluate((field) => [field.scrollWidth - field.clientWidth, field.scrollHeight - field.clientHeight]),
  ).toEqual([0, 0]);

  await page.getByRole('searchbox').fill('zebra');
  await expect(results(page).locator('mark', { hasText: 'zebra' })).toBeInViewport({ ratio: 0.9 });

  await page.getByRole('searchbox').fill('wakled zerba');
  await expect(results(page).locator('mark', { hasText: 'WALKED' }).first()).toBeVisible();
});

test.describe('with storage refused', () => {
  test.use({ firstVisit: true, serviceWorkers: 'block' });

  test('a warning stands wherever one writes', async ({ page, site }) => {
    // The database runs in a worker, so that is where IndexedDB has to refuse.
    await page.context().route('**/assets/*.js', async (route) => {
      const response = await route.fetch();
      const refuse = `IDBFactory.prototype.open = () => { throw new DOMException('Refused.', 'SecurityError'); };`;
      await route.fulfill({ response, body: `${refuse}\n${await response.text()}` });
    });
    await page.goto(site);
    await expect(page.getByRole('article')).toContainText('a note is lost when the page reloads');
    for (const view of ['Nearby', 'Console', 'Data']) {
      await go(page, view);
      await expect(page.getByRole('alert').first()).toContainText(/storage/i);
    }
  });
});
