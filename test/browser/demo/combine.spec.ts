import { openPlace } from '../../support/atlas.js';
import { answer, button, choose, expect, go, names, results, runText, test } from '../../support/demo.js';

test('Like takes the vector of the selected place, not of its namesake', async ({ page, site }) => {
  await openPlace(page, site, 'Paris', 'Paris Texas');
  await go(page, 'Combine');
  await button(page, 'Resorts').click();
  await expect(page.getByLabel('Words')).toHaveValue('resort');
  await page.getByLabel('Words').fill('');
  const paris = page.getByLabel('Like').locator('option', { hasText: 'Paris' });
  await page.getByLabel('Like').selectOption(await paris.evaluate((option) => option.value));
  // Nothing is as like a place as itself.
  await expect(results(page).getByRole('link').first()).toContainText(/^Paris\s*Texas/);
  await expect(paris).toHaveText(/^Paris, Texas/);
});

test('the words filter, and the page says that Like only ranks', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/combine`);
  await page.getByLabel('Words').fill('wine');
  await expect(names(page)).toContainText(['Bordeaux']);
  await expect(results(page).getByRole('link').filter({ hasNotText: 'wine' })).toHaveCount(0);
  await page.getByLabel('Words').fill('zzzzqq');
  await expect(names(page)).toHaveCount(0);
  await expect(results(page)).toContainText('zzzzqq');
  await expect(page.getByText('Like only ranks')).toBeVisible();
});

test('Scandinavia is found in Europe, and Kobe in Asia', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/combine?words=&region=Europe&at=12.5,60&km=300`);
  await expect(names(page).getByText(/^(Oslo|Goteborg|Uppsala)$/)).toHaveCount(3);
  await page.goto(`${site}#/atlas/combine?words=&region=Asia&at=135.2,34.7&km=50`);
  await expect(names(page)).toContainText(['Kobe']);
});

test('every town is a part of a continent', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/console`);
  await choose(page, 'Table');
  await runText(
    page,
    `{
      var(func: eq(Place.name, ["Africa", "Asia", "Europe", "North America", "South America", "Oceania", "Australia"]))
        @recurse { linked as ~Place.partOf }
      unlinked(func: has(Place.population)) @filter(not uid(linked)) { count(uid) }
    }`,
  );
  await expect(answer(page).getByRole('cell')).toHaveText(['0']);
});
