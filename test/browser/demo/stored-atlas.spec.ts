// An atlas that the visitor has changed in the console, or that an earlier release stored.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { ROOT } from '../../../scripts/shell.mjs';
import { answer, button, expect, go, names, runText, selected, test } from '../../support/demo.js';

const LINKS = readFileSync(join(ROOT, 'demo/data/continent-links.rdf'), 'utf8');

async function change(page, text, outcome) {
  await go(page, 'Console');
  await runText(page, text);
  await expect(answer(page)).toContainText(outcome);
}

test('the edges for an earlier atlas are all in the present one, with the same uids', () => {
  const atlas = new Set(String(gunzipSync(readFileSync(join(ROOT, 'demo/data/atlas.rdf.gz')))).split('\n'));
  expect(LINKS.split('\n').filter((line) => !atlas.has(line))).toEqual([]);
});

test('an earlier atlas gains its links to the continents, and keeps its notes', async ({ page, site }) => {
  await page.goto(site);
  await page.getByLabel('Your note').fill('Bring boots.');
  await change(page, `{ delete { ${LINKS} } }`, 'Deleted 57 facts');
  await page.goto(`${site}#/atlas/combine?words=&at=12.5,60&km=300`);
  await expect(page.getByText('The atlas has no place of Europe in the circle')).toBeVisible();
  await page.reload();
  await expect(names(page)).toContainText(['Oslo']);
  await expect(page.getByLabel('Your note')).toHaveValue('Bring boots.');
});

test('without Venice, the views start from another place', async ({ page, site }) => {
  await page.goto(site);
  const rename = 'mutation { set { uid(v) <Place.name> "Venezia" . } }';
  await change(page, `upsert { query { v as var(func: eq(Place.name, "Venice")) } ${rename} }`, 'Wrote 1 fact');
  await go(page, 'Combine');
  await expect(selected(page)).toHaveText('Shanghai');
  await expect(names(page)).toHaveCount(12);
});

test('neither a missing index nor a failed query is taken for a missing place', async ({ page, site }) => {
  await page.goto(site);
  await change(page, 'Place.name: string .', 'Applied');
  await go(page, 'Search');
  await expect(selected(page)).toHaveText('Venice');

  await change(page, 'Place.population: string .', 'Applied');
  await go(page, 'Search');
  await expect(page.getByRole('heading', { name: 'The atlas cannot be read', exact: true })).toBeVisible();
  await button(page, 'Reload').click();
  await expect(selected(page)).toHaveText('Venice');
});

test('after a change of type that open refuses, the atlas can still be backed up and reset', async ({ page, site }) => {
  await page.goto(site);
  await change(page, 'Place.note: [string] .', 'Applied');
  await page.reload();
  await expect(page.getByText('The schema of Atlas was changed')).toBeVisible();
  await go(page, 'Data');
  await button(page, 'Download a backup').click();
  await expect(page.getByText('Downloaded atlas.backup')).toBeVisible();
  page.once('dialog', (confirmation) => confirmation.accept());
  await Promise.all([page.waitForEvent('load'), button(page, 'Reset').click()]);
  await go(page, 'Search');
  await expect(selected(page)).toHaveText('Venice');
  await expect(page.getByRole('alert')).toHaveCount(0);
});
