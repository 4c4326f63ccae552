// The address holds the whole view, through Back, a reload and a pasted link.

import { heading, map, openPlace } from '../../support/atlas.js';
import { button, choose, expect, go, names, results, selected, test } from '../../support/demo.js';

test('Back undoes each expansion of the graph, of a place or of a kind', async ({ page, site }) => {
  await openPlace(page, site, 'Lisbon');
  await page.getByRole('link', { name: 'Links' }).click();
  await expect(heading(page)).toContainText('15 nodes');
  await button(page, 'Iberian Peninsula').press('Enter');
  await expect(heading(page)).toContainText('18 nodes');
  await button(page, 'Spain').press('Enter');
  await expect(heading(page)).toContainText('28 nodes');
  await page.reload();
  await expect(heading(page)).toContainText('28 nodes');
  await page.goBack();
  await expect(heading(page)).toContainText('18 nodes');
  await page.goBack();
  await expect(heading(page)).toContainText('15 nodes');

  await button(page, 'port').press('Enter');
  await expect(heading(page)).toContainText('25 nodes');
  await page.goBack();
  await expect(heading(page)).toContainText('15 nodes');
});

test('the search text outlasts Back and a reload, and typing adds no steps', async ({ page, site }) => {
  await page.goto(site);
  const steps = await page.evaluate(() => history.length);
  await page.getByRole('searchbox').pressSequentially('wne');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('xx');
  await expect(page.getByRole('searchbox')).toHaveValue('wxxne');
  await page.getByRole('searchbox').fill('wine');
  expect(await page.evaluate(() => history.length)).toBe(steps);

  await results(page)
    .getByRole('link', { name: /^Bordeaux/ })
    .click();
  await page.getByRole('link', { name: 'Similar to this' }).click();
  await expect(heading(page)).toHaveText('Closest in meaning');
  await page.goBack();
  await expect(page.getByRole('searchbox')).toHaveValue('wine');

  await page.getByRole('searchbox').fill('a/b?c=1&d #100% é');
  await page.reload();
  await expect(page.getByRole('searchbox')).toHaveValue('a/b?c=1&d #100% é');
  await expect(selected(page)).toHaveText('Bordeaux');
});

test('the settings of Combine, Nearby and Similar outlast Back and a reload', async ({ page, site }) => {
  const leaveAndReturn = async () => {
    await go(page, 'Search');
    await page.goBack();
    await page.reload();
  };
  await page.goto(`${site}#/atlas/combine`);
  await button(page, 'College towns').click();
  await expect(page.getByLabel('Words')).toHaveValue('university');
  await page.getByLabel('Words').fill('');
  await choose(page, 'DQL');
  await leaveAndReturn();
  await expect(page.getByLabel('Words')).toHaveValue('');
  await expect(page.getByLabel('Like').locator(':checked')).toContainText('Oxford');
  await expect(page.getByLabel('Part of')).toHaveValue('United States');
  await expect(page.getByRole('slider')).toHaveAttribute('aria-valuetext', '750 km');
  await expect(page.getByRole('radio', { name: 'DQL' })).toBeChecked();
  await expect(names(page)).toHaveCount(12);

  await go(page, 'Nearby');
  await choose(page, 'Nearest');
  await page.getByRole('slider').fill('3');
  await expect(names(page)).toHaveCount(3);
  await map(page).click({ position: { x: 20, y: 20 } });
  await expect(names(page).first()).not.toHaveText('Venice');
  const found = await names(page).allInnerTexts();
  await leaveAndReturn();
  await expect(names(page)).toHaveText(found);

  await go(page, 'Similar');
  await page.getByRole('checkbox').uncheck();
  await leaveAndReturn();
  await expect(page.getByRole('checkbox')).not.toBeChecked();
});

test('a link pasted into an open tab leaves nothing of the place before', async ({ page, site }) => {
  await openPlace(page, site, 'Lisbon');
  const lisbon = page.url().match(/0x\w+/)[0];
  await page.goto(`${site}#/atlas/nearby`);
  await expect(names(page)).toContainText(['Venice']);
  await page.goto(`${site}#/atlas/nearby/${lisbon}`);
  await expect(names(page).first()).toHaveText('Lisbon');

  await page.goto(`${site}#/atlas/graph`);
  await expect(button(page, 'Venice')).toBeVisible();
  await page.goto(`${site}#/atlas/graph/${lisbon}`);
  await expect(heading(page)).toContainText('15 nodes');
});

test('settings that make no sense count as not given', async ({ page, site }) => {
  for (const view of ['nearby', 'graph', 'combine']) {
    await page.goto(`${site}#/atlas/${view}?at=999,x&km=7&count=-1&open=0x0,%&like=zz&region=Mars&code=C`);
    await expect(names(page)).toContainText(['Venice']);
  }
});
