import { heading, illegibleLabels } from '../../support/atlas.js';
import { button, expect, names, PHONE, selected, test } from '../../support/demo.js';

test.use(PHONE);

test('what is tapped comes into view, and the graph’s labels stay apart', async ({ page, site }) => {
  await page.goto(site);
  await page.getByRole('searchbox').fill('port');
  await expect(heading(page)).toHaveText('Best matches');
  await names(page).nth(2).tap();
  await expect(page.getByRole('article')).toBeInViewport({ ratio: 0.95 });

  await page.getByRole('searchbox').fill('Lisbon');
  await names(page).getByText('Lisbon').first().tap();
  await expect(selected(page)).toHaveText('Lisbon');
  await page.getByRole('link', { name: 'Links' }).tap();
  const picture = page.getByRole('group', { name: 'Graph' });
  await expect(picture).toBeInViewport({ ratio: 0.95 });

  for (const name of ['Iberian Peninsula', 'Spain']) {
    await button(page, name).locator('circle').last().tap();
    await expect(selected(page)).toHaveText(name);
    await expect(button(page, name).locator('text')).toBeInViewport({ ratio: 0.95 });
  }
  await expect(heading(page)).toContainText('28 nodes');
  await expect.poll(() => illegibleLabels(picture)).toEqual([]);
  await expect.poll(() => picture.locator('.node text:visible').count()).toBeGreaterThan(24);
});
