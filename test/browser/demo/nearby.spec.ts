import { heading, map, openPlace } from '../../support/atlas.js';
import { button, choose, expect, go, names, results, selected, test } from '../../support/demo.js';

async function openNearby(page, site, name, title?) {
  await openPlace(page, site, name, title);
  await go(page, 'Nearby');
}

test('towns within a radius come nearest first, and selecting one keeps the centre', async ({ page, site }) => {
  await openNearby(page, site, 'Rome', 'Rome Italy');
  await expect(names(page)).toContainText(['Naples']);
  const kilometres = (await results(page).locator('.figure').allInnerTexts()).map(parseFloat);
  expect(kilometres).toEqual(kilometres.toSorted((a, b) => a - b));

  const around = await heading(page).textContent();
  await names(page).getByText('Naples').click();
  await expect(selected(page)).toHaveText('Naples');
  await expect(heading(page)).toHaveText(around);
  await button(page, 'Centre on Naples').click();
  await expect(names(page).first()).toHaveText('Naples');
});

test('the map works across the antimeridian, and marks where Enter searches', async ({ page, site }) => {
  await openNearby(page, site, 'Suva');
  await expect(heading(page)).toContainText('18.1° S, 178.4° E');
  const frame = await map(page).boundingBox();
  await expect.poll(async () => (await page.locator('.ring').boundingBox()).height).toBeGreaterThan(frame.height / 2);

  await map(page).focus();
  const mark = await page.locator('.crosshair').boundingBox();
  expect(mark.x + mark.width / 2).toBeCloseTo(frame.x + frame.width / 2, -1);
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(/at=178\.4\d?,-18\.1/);
  for (let presses = 0; presses < 4; presses++) await page.keyboard.press('ArrowRight');
  await page.keyboard.press('Enter');
  await expect(heading(page)).toContainText(/18\.1° S, 17\d\.\d° W/);

  await choose(page, 'Nearest');
  await expect(names(page)).toContainText(['Suva', 'Apia']);
  const pinX = async (name) => (await page.locator('.pin', { hasText: name }).locator('.halo').boundingBox()).x;
  await expect.poll(async () => (await pinX('Apia')) - (await pinX('Suva'))).toBeGreaterThan(0);
  // No line is as long as a quarter of the world, which is 1,000 units wide.
  const lengths = await page.locator('.arc').evaluateAll((arcs) => arcs.map((arc) => arc.getBBox().width));
  expect(lengths).toHaveLength(10);
  expect(Math.max(...lengths)).toBeLessThan(250);
});

test('a place without a position is centred on a town of its own, or says that it has none', async ({ page, site }) => {
  await openNearby(page, site, 'California', 'California (United States|Southwest)');
  await expect(names(page).first()).toHaveText('Los Angeles');
  await expect(page.getByText('so the centre is Los Angeles')).toBeVisible();

  await openNearby(page, site, 'Sicily', 'Sicily Italy');
  await expect(names(page).first()).toHaveText('Palermo');

  await openNearby(page, site, 'Sahara');
  await expect(results(page)).toContainText('no position for Sahara');
  await expect(names(page)).toHaveCount(0);
  await map(page).click();
  await expect(heading(page)).toContainText('around');
});

test('a click on a pin or its label puts the centre there', async ({ page, site }) => {
  await openNearby(page, site, 'Rome', 'Rome Italy');
  await page.getByRole('slider').fill('9');
  await expect(names(page)).toContainText(['Barcelona']);
  await page.locator('.pin', { hasText: 'Barcelona' }).locator('.halo').click({ force: true });
  await expect(heading(page)).toContainText(/41\.\d° N, 2\.\d° E/);
  await expect(selected(page)).toHaveText('Rome');

  const around = await heading(page).textContent();
  await page.locator('.pin text').first().click({ force: true });
  await expect(heading(page)).not.toHaveText(around);
});
