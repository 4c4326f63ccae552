import { map } from '../../support/atlas.js';
import { button, expect, names, results, selected, test } from '../../support/demo.js';

test('a long list is one stop for Tab, and the arrows move inside it', async ({ page, site }) => {
  await page.goto(`${site}#/atlas/nearby?km=3000`);
  await expect(names(page).nth(300)).toBeAttached();
  await button(page, 'Centre on Venice').press('Tab');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  await expect(selected(page)).toHaveText('Padova');
  await page.keyboard.press('Tab');
  await expect(map(page)).toBeFocused();
  await page.keyboard.press('Shift+Tab');
  await expect(results(page).getByRole('link').nth(1)).toBeFocused();
});

test('a link that removes itself hands the focus to what it opened', async ({ page, site }) => {
  await page.goto(site);
  await page.getByRole('article').getByRole('link', { name: 'Veneto' }).press('Enter');
  await expect(page.getByRole('heading', { name: 'Veneto' })).toBeFocused();
  await page.getByRole('link', { name: 'Similar to this' }).press('Enter');
  await expect(page.getByRole('heading', { name: 'Places like Veneto' })).toBeFocused();
  await expect(page).toHaveTitle('Similar · Atlas · pocketgraph');
  await button(page, 'Open in console').press('Enter');
  await expect(page.locator('main.console')).toBeFocused();
});
