// Playwright's `test` for the example issue tracker, as it is built for a static host.

import { expect, test as base } from './demo.js';

export { expect };
export { button, PHONE } from './demo.js';

export const test = base.extend<{ tracker: string }>({
  /** The tracker's address. */
  tracker: ({ site }, use) => use(`${site}tracker.html`),
  storageState: ({}, use) => use(undefined),
});

export const rows = (page) => page.getByRole('list', { name: 'Issues' }).getByRole('link');
export const row = (page, title) => rows(page).filter({ hasText: title });
export const titles = (page) => rows(page).locator('strong');
export const panel = (page) => page.getByRole('article', { name: 'Issue' });
export const field = (page, name) => page.getByRole('textbox', { name, exact: true });
export const listLink = (page, name) => page.getByRole('navigation', { name: 'Lists' }).getByRole('link', { name });
export const tabs = (page) => page.getByRole('navigation', { name: 'Statuses' }).getByRole('link');

/** Types a line into one of the fields that add something. */
export async function add(page, label, text) {
  await page.getByLabel(label).fill(text);
  await page.getByLabel(label).press('Enter');
}

export async function createIssue(page, title) {
  await page.getByRole('button', { name: 'New issue' }).click();
  await page.getByRole('dialog').getByLabel('Title').fill(title);
  await page.keyboard.press('Enter');
  await expect(field(panel(page), 'Title')).toHaveValue(title);
}

export async function addBlocker(page, title) {
  await page.getByLabel('Add a blocker').fill(title);
  await page.getByRole('group', { name: 'Matching issues' }).getByRole('button', { name: title }).click();
}

export function expectChecklist(page, texts) {
  const values = () => field(page, 'Item').evaluateAll((items) => items.map((item) => item.value));
  return expect.poll(values).toEqual(texts);
}
